import type { Fact, Term } from "../terms/term.js";
import type { OutputFact } from "./output.js";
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
  /** Gives the value of an output among the step's effects. A step that returns without that fails. */
  readonly provide: <Value, Given extends Value>(output: OutputFact<Value>, value: Given) => void;
  /** A copy of the value of an output among the step's preconditions. A compensation can read its step's own too. */
  readonly read: <Value>(output: OutputFact<Value>) => Value;
  /** States facts that the step has found to be true or false. They are applied with its effects, if it succeeds. */
  readonly observe: (found: { readonly add?: Fact | Iterable<Fact>; readonly remove?: Fact | Iterable<Fact> }) => void;
  /** In a compensation: how its step ended. One that is not `"done"` may have done all, part or none of its work. */
  readonly ended?: "done" | "failed" | "stopped" | undefined;
  /** In a compensation: the `idempotencyKey` that its step had. */
  readonly stepKey?: string | undefined;
}
