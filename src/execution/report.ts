import { EveError } from "../terms/errors.js";
import type { RoleValues } from "../state/schema.js";

/** The ids of a plan's steps, each in exactly one list. */
export interface StepOutcomes {
  /** The steps that finished, in the order in which they did. */
  readonly done: readonly string[];
  /** The step that threw, or whose preconditions were false. */
  readonly failed: readonly string[];
  /** The steps that gave up after they were signalled. */
  readonly stopped: readonly string[];
  /** The optional steps whose preconditions were false. */
  readonly skipped: readonly string[];
  /** The steps that never started. */
  readonly pending: readonly string[];
}

/** What happened in a run. */
export interface Report extends StepOutcomes {
  /** `"achieved"` means that the goals held before every step had run. */
  readonly status: "succeeded" | "achieved" | "failed" | "stopped";
  /** The same lists for each nested plan, under its path. Absent if there are none. */
  readonly nested?: Readonly<Record<string, StepOutcomes>>;
}

/** The step that an event is about. */
export interface StepEvent {
  /** Its id, or its path (`e2/e1`) if it is nested. */
  readonly id: string;
  /** The name of its type. */
  readonly type: string;
  /** The values of its roles. */
  readonly roles: RoleValues;
}

/** What a plan or an action emits while it runs. */
export interface ExecutionEvents {
  /** A step begins. */
  "step:start": [event: StepEvent];
  /** A step has finished, and its effects are in the knowledge base. */
  "step:success": [event: StepEvent];
  /** A step threw, or could not begin. */
  "step:failure": [event: StepEvent & { readonly error: unknown }];
  /** An optional step is left out. */
  "step:skip": [event: StepEvent & { readonly reason: string }];
  /** A step gave up after it was signalled. */
  "step:stop": [event: StepEvent];
  /** Every step has settled. It is emitted once, whatever the outcome. */
  finish: [report: Report];
}

/** A run failed or was stopped. `cause` is the step's own error, or the reason for the stop. */
export class ExecutionError extends EveError {
  override name = "ExecutionError";
  /** What was done, and what was not. */
  readonly report: Report;

  /** @internal */
  constructor(message: string, report: Report, cause: unknown) {
    super(report.status === "stopped" ? "execution-stopped" : "execution-failed", message, { cause });
    this.report = report;
  }
}
