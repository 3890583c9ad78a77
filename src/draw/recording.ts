import type { StepEvent } from "../execution/report.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { now } from "../service/event-loop.js";
import { planStateOf } from "../service/task.js";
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

/** The events of a step, each with the outcome that the step has from then on. */
const OUTCOME_BY_EVENT = {
  "step:start": "running",
  "step:success": "done",
  "step:failure": "failed",
  "step:stop": "stopped",
  "step:skip": "skipped",
} as const;

const RECORDED_EVENTS = Object.keys(OUTCOME_BY_EVENT) as (keyof typeof OUTCOME_BY_EVENT)[];
const OUTCOMES: readonly unknown[] = Object.values(OUTCOME_BY_EVENT);

/** Times the next run of a plan, local or remote. The list fills as the steps begin and end, and is plain JSON. */
export function recordRun(plan: UrPlan): readonly RecordedStep[] {
  // This refuses anything but a plan.
  planStateOf(plan, "recordRun");
  const recorder = new RunRecorder();

  const removers = RECORDED_EVENTS.map((name) => {
    const listener = ({ id }: StepEvent) => recorder.record(id, OUTCOME_BY_EVENT[name]);
    plan.on(name, listener);
    return () => plan.off(name, listener);
  });
  plan.once("finish", () => {
    for (const removeListener of removers) removeListener();
  });
  return recorder.steps;
}

class RunRecorder {
  /** In the order of their first events. */
  readonly steps: RecordedStep[] = [];
  readonly #indexById = new Map<string, number>();
  #firstEventTime: number | undefined;

  record(id: string, outcome: RecordedStep["outcome"]): void {
    const time = this.#elapsedMilliseconds();
    const index = this.#indexById.get(id) ?? this.steps.length;
    this.#indexById.set(id, index);

    const start = this.steps[index]?.start ?? time;
    this.steps[index] = { id, start, end: time, outcome };
  }

  /** The time since the first event, rounded to a microsecond. */
  #elapsedMilliseconds(): number {
    const time = now();
    this.#firstEventTime ??= time;
    return Math.round(1000 * (time - this.#firstEventTime)) / 1000;
  }
}

/** Checks a recording that comes from a caller, who may have stored it in between. */
export function expectRecording(run: readonly RecordedStep[]): readonly RecordedStep[] {
  const steps = expectList(run, "The run, which comes from recordRun,");
  for (const step of steps) {
    if (isRecordedStep(step)) continue;
    const message = `A run is what recordRun gave, and cannot hold ${describeValue(step)} like this one.`;
    throw new EveError("invalid-argument", message);
  }
  return run;
}

function isRecordedStep(step: Partial<RecordedStep> | null): boolean {
  if (typeof step?.id !== "string") return false;
  return Number.isFinite(step.start) && Number.isFinite(step.end) && OUTCOMES.includes(step.outcome);
}
