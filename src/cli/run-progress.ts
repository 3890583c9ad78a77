import { PATH_SEPARATOR } from "../model/plan-state.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { describeStep } from "./run-log.js";
import type { Terminal } from "./terminal.js";

const REFRESH_MS = 100;
const MAX_NAMED_STEPS = 3;

/** Keeps the progress line on the steps that are running, until the returned function is called. */
export function showRunProgress(plan: UrPlan, terminal: Terminal): () => void {
  const stepCount = plan.getAllEvents().length;
  const startTime = performance.now();
  const runningById = new Map<string, string>();
  let endedCount = 0;
  let isRollingBack = false;
  let compensatedCount = 0;

  plan.on("step:start", (step) => {
    runningById.set(step.id, describeStep(step));
  });
  for (const event of ["step:success", "step:failure", "step:skip", "step:stop"] as const) {
    plan.on(event, ({ id }) => {
      runningById.delete(id);
      // The steps inside a nested plan are no part of `stepCount`.
      const isNested = id.includes(PATH_SEPARATOR);
      if (!isNested) endedCount++;
    });
  }

  plan.on("compensation:start", (step) => {
    isRollingBack = true;
    runningById.set(step.id, describeStep(step));
  });
  plan.on("compensation:success", ({ id }) => {
    runningById.delete(id);
    compensatedCount++;
  });
  plan.on("compensation:failure", ({ id }) => {
    runningById.delete(id);
  });

  function refresh(): void {
    const seconds = ((performance.now() - startTime) / 1000).toFixed(1);
    const running = listFirstSteps([...runningById.values()]);
    if (isRollingBack) terminal.showProgress(`rolling back: ${seconds} s, ${compensatedCount} undone, now ${running}`);
    else terminal.showProgress(`running: ${seconds} s, ${endedCount} of ${stepCount} over, now ${running}`);
  }

  const timer = setInterval(refresh, REFRESH_MS);
  timer.unref();
  return () => clearInterval(timer);
}

function listFirstSteps(steps: readonly string[]): string {
  const named = steps.slice(0, MAX_NAMED_STEPS);
  if (steps.length > MAX_NAMED_STEPS) named.push(`${steps.length - MAX_NAMED_STEPS} more`);
  return named.join(", ");
}
