import type { UrPlan } from "../objects/ur-plan.js";
import { PATH_SEPARATOR } from "../model/plan-state.js";
import { describeStep } from "./run-log.js";
import type { Terminal } from "./terminal.js";

const REFRESH_MS = 100;
const MOST_NAMED = 3;

/** Keeps the progress line on the steps that are running, until the returned function is called. */
export function showRunProgress(plan: UrPlan, terminal: Terminal): () => void {
  const total = plan.getAllEvents().length;
  const began = performance.now();
  const running = new Map<string, string>();
  let settled = 0;
  plan.on("step:start", (step) => running.set(step.id, describeStep(step)));
  for (const event of ["step:success", "step:failure", "step:skip", "step:stop"] as const) {
    plan.on(event, ({ id }) => {
      running.delete(id);
      if (!id.includes(PATH_SEPARATOR)) settled++;
    });
  }
  const timer = setInterval(() => {
    const named = [...running.values()].slice(0, MOST_NAMED);
    if (running.size > MOST_NAMED) named.push(`${running.size - MOST_NAMED} more`);
    const seconds = ((performance.now() - began) / 1000).toFixed(1);
    terminal.showProgress(`running: ${seconds} s, ${settled} of ${total} over, now ${named.join(", ")}`);
  }, REFRESH_MS).unref();
  return () => clearInterval(timer);
}
