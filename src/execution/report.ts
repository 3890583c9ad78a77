import type { RoleValues } from "../model/schema.js";
import { EveError } from "../support/errors.js";
import type { Json } from "../terms/encode.js";

export const REPORT_FORMAT = "eve-report";
export const REPORT_VERSION = 1;

/** The ids of a plan's steps, each in exactly one list. */
export interface StepOutcomes {
  /** The steps that finished, in the order in which they did. */
  readonly done: readonly string[];
  /** The step that threw, or whose preconditions were false. */
  readonly failed: readonly string[];
  /** The steps that gave up after they were signalled, or were no longer waited for. */
  readonly stopped: readonly string[];
  /** The optional steps whose preconditions were false. */
  readonly skipped: readonly string[];
  /** The steps that never started. In a checkpoint, the running ones too. */
  readonly pending: readonly string[];
}

/** What happened in a run. It is JSON, and `resume` takes it up. Later versions may add keys. */
export interface Report extends StepOutcomes {
  /** Marks the document. */
  readonly format: "eve-report";
  /** The version of the format. */
  readonly version: 1;
  /** A fingerprint of the plan's steps and orderings. */
  readonly plan: string;
  /** The id of the run, which a resumed run keeps. */
  readonly run: string;
  /** `"achieved"` means that the goals held before every step had run. */
  readonly status: "succeeded" | "achieved" | "failed" | "stopped";
  /** The same lists for each nested plan, under its path. Absent if there are none. */
  readonly nested?: Readonly<Record<string, StepOutcomes>>;
  /** What the steps have changed in the knowledge base, all told, as stored facts. Absent in a run without one. */
  readonly changes?: { readonly added: readonly Json[]; readonly removed: readonly Json[] };
}

/** The report of a run that is under way. */
export interface Checkpoint extends Omit<Report, "status"> {
  /** Tells it from a final report. */
  readonly status: "running";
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
  /** A step has called `run.progress`. */
  "step:progress": [event: StepEvent & { readonly detail: unknown }];
  /** An attempt has failed, and the next follows in `delay` milliseconds. */
  "step:retry": [event: StepEvent & { readonly attempt: number; readonly error: unknown; readonly delay: number }];
  /** A step has finished, and its effects are in the knowledge base. */
  "step:success": [event: StepEvent];
  /** A step threw, or could not begin. */
  "step:failure": [event: StepEvent & { readonly error: unknown }];
  /** An optional step is left out. */
  "step:skip": [event: StepEvent & { readonly reason: string }];
  /** A step gave up after it was signalled. With `abandoned` it did not, and may still be at work. */
  "step:stop": [event: StepEvent & { readonly abandoned?: true }];
  /** Every step has settled. It is emitted once, whatever the outcome. */
  finish: [report: Report];
}

/** The file of `eve run --checkpoint`, which holds a plan and its report. */
export const CHECKPOINT_FORMAT = "eve-checkpoint";

export const EXECUTION_EVENTS: readonly (keyof ExecutionEvents)[] = [
  "step:start",
  "step:progress",
  "step:retry",
  "step:success",
  "step:failure",
  "step:skip",
  "step:stop",
  "finish",
];

/** A run failed or was stopped. `cause` is the step's own error, or the reason for the stop. */
export class ExecutionError extends EveError {
  /** The name of the class. */
  override name = "ExecutionError";
  /** What was done, and what was not. */
  readonly report: Report;

  /** @internal */
  constructor(message: string, report: Report, cause: unknown) {
    super(report.status === "stopped" ? "execution-stopped" : "execution-failed", message, { cause });
    this.report = report;
  }
}
