import type { Term } from "../terms/term.js";
import type { RoleValues } from "./schema.js";

/** What a running step is given. */
export interface Run<Context = unknown, Roles = RoleValues> {
  /**
   * Aborted when the run ends early or the attempt times out. A step that gives up must throw: one that returns counts
   * as done.
   */
  readonly signal: AbortSignal;
  /** The `context` given to `execute`: the application's services. */
  readonly context: Context;
  /** The values of the step's roles. */
  readonly roles: Roles;
  /** What `addExecutionParameters` listed, with the roles filled in. */
  readonly parameters: readonly Term[];
  /** The number of this attempt, from 1. */
  readonly attempt: number;
  /** The same for every attempt at this step, also in a resumed run, and different for any other step or run. */
  readonly idempotencyKey: string;
  /** Emits `step:progress` with any value. */
  readonly progress: (detail: unknown) => void;
}
