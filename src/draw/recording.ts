import type { StepEvent } from "../execution/report.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { planStateOf } from "../service/task.js";
import { now } from "../service/event-loop.js";
import { EveError, describeValue, expectList } from "../support/errors.js";

/** When one step of a real run was at work, in milliseconds since the first one began. */
export interface RecordedStep {
  /** Its id, or its path if it is nested. */
  readonly id: string;
  /** When it began. */
  readonly start: number;
  /** When it ended, which for a step that is still running is its start. */
  readonly end: number;
  /** What became of it. */
  readonly outcome: "running" | "done" | "failed" | "stopped" | "skipped";
}

const ENDINGS = {
  "step:success": "done",
  "step:failure": "failed",
  "step:stop": "stopped",
  "step:skip": "skipped",
} as const;

/** Times the next run of a plan, local or remote. The list fills as the steps begin and end, and is plain JSON. */
export function recordRun(plan: UrPlan): readonly RecordedStep[] {
  planStateOf(plan, "recordRun");
  const [steps, places] = [[] as RecordedStep[], new Map<string, number>()];
  let origin: number | undefined;
  const listeners = Object.entries({ "step:start": "running", ...ENDINGS } as const).map(([name, outcome]) => {
    const listener = ({ id }: StepEvent) => {
      const time = now();
      const end = Math.round(1000 * (time - (origin ??= time))) / 1000;
      const place = places.get(id) ?? places.set(id, steps.length).get(id)!;
      steps[place] = { id, start: steps[place]?.start ?? end, end, outcome };
    };
    plan.on(name as "step:start", listener);
    return () => plan.off(name as "step:start", listener);
  });
  plan.once("finish", () => listeners.forEach((remove) => remove()));
  return steps;
}

export function expectRecording(run: readonly RecordedStep[]): readonly RecordedStep[] {
  const outcomes: unknown[] = ["running", ...Object.values(ENDINGS)];
  const isStep = (step: Partial<RecordedStep> | null) =>
    typeof step?.id === "string" &&
    Number.isFinite(step.start) &&
    Number.isFinite(step.end) &&
    outcomes.includes(step.outcome);
  const wrong = expectList(run, "The run, which comes from recordRun,").findIndex((step) => !isStep(step));
  if (wrong < 0) return run;
  throw new EveError(
    "invalid-argument",
    `A run is what recordRun gave, and cannot hold ${describeValue(run[wrong])} like this one.`,
  );
}
