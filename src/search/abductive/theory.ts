import type { EventState } from "../../objects/event-type.js";
import type { Condition } from "../../model/conditions.js";
import type { RoleValues } from "../../model/schema.js";
import type { Lookup } from "../../terms/construct.js";

/*
 * The abductive search reasons about steps, links and orderings, and leaves all that concerns facts to a theory, whose
 * literals are of type `L`. The ground theory numbers every fact and action, and so can know mutexes and landmarks. The
 * lifted one keeps terms with variables in a constraint store, and so works where grounding cannot.
 */

/** What has to be proved at some step, with negation pushed down to the literals. */
export type Goal<L> =
  | { readonly kind: "literal"; readonly literal: L }
  | { readonly kind: "all"; readonly parts: readonly Goal<L>[] }
  | { readonly kind: "any"; readonly parts: readonly Goal<L>[]; readonly describe: () => Condition }
  /** A ground derived fact or its negation. `key` identifies the fact. */
  | { readonly kind: "derived"; readonly key: string | number; readonly positive: boolean; unfold(): Goal<L> }
  /** Unfolding it may add constraints. It gives `undefined` if they fail. */
  | { readonly kind: "deferred"; unfold(): Goal<L> | undefined };

export const PROVED: Goal<never> = { kind: "all", parts: [] };
export const REFUTED: Goal<never> = { kind: "deferred", unfold: () => undefined };

export interface StepEffect<L> {
  readonly literal: L;
  /** The goal that makes it take place, or with `false` the one that prevents it. Absent if it always does. */
  readonly condition?: ((positive: boolean) => Goal<L>) | undefined;
}

/** The action of one step. */
export interface Operator<L> {
  /** Its roles may be variables. */
  readonly event: EventState;
  /** The goal that makes it succeed, or with `false` the one that makes it fail. */
  precondition(positive: boolean): Goal<L>;
  /** At least the effects that may give the literal. */
  giving(literal: L): readonly StepEffect<L>[];
  /** At least the effects that may take it away. */
  undoing(literal: L): readonly StepEffect<L>[];
  /** Whether the literal surely cannot hold from before a successful run of the action until after it. */
  excludes(literal: L): boolean;
}

/** A way to get a literal from a new step. */
export interface Candidate<L> {
  describe(): { type: string; roles: RoleValues };
  create(): { operator: Operator<L>; effect: StepEffect<L> };
}

/** A literal of which the steps in the plan can supply `count` fewer than are needed. */
export interface Shortage<L> {
  readonly literal: L;
  readonly count: number;
}

export type Likeness = "same" | "maybe" | "different";

export interface Theory<L> {
  readonly goal: Goal<L>;
  /** One for each node of the given plan. */
  readonly given: readonly Operator<L>[];
  /** Gives the roles' variables their current values. */
  readonly lookup: Lookup;

  /** Bindings are made in place. The search takes a mark before each choice, and returns to it for the next. */
  mark(): number;
  undo(mark: number): void;

  /** These three look at the literals' facts, not at their signs. */
  compare(first: L, second: L): Likeness;
  unify(first: L, second: L): boolean;
  separate(first: L, second: L): boolean;
  isPositive(literal: L): boolean;
  /** Two literals with one key are the same. */
  keyOf(literal: L): unknown;
  describe(literal: L): Condition;

  /** At least as many as `fromStart` gives. */
  countFromStart(literal: L): number;
  /** For each way in which the start gives the literal, a function that commits to it. */
  fromStart(literal: L): readonly (() => boolean)[];
  candidates(literal: L): readonly Candidate<L>[];

  /** No more than the number of steps that must still be added. */
  estimate(operators: readonly Operator<L>[], shortages: readonly Shortage<L>[]): number;
  /** Whether adding the candidate could be one of the steps that the last estimate counted. */
  wasCounted(candidate: Candidate<L>): boolean;
  /** Binds the remaining variables in every way, yielding true for each and false to pause. */
  complete(operators: readonly Operator<L>[]): Iterable<boolean>;
}
