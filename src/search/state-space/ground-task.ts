import type { Lists } from "../../support/graph.js";
import type { Fact, Term } from "../../terms/term.js";

/**
 * A task over numbered atoms, cut down to what is reachable from its start and can matter to its goal. Atoms below
 * `basicCount` are changed by operators, and the rest are derived by axioms. See literals.ts for literals.
 */
export interface GroundTask {
  readonly atomCount: number;
  readonly basicCount: number;
  /** By atom: a number for its predicate. */
  readonly predicates: Int32Array;
  /** The basic atoms that are true at the start. */
  readonly initial: Int32Array;
  readonly goal: Int32Array;

  readonly operatorCount: number;
  readonly preconditions: Lists;
  /** An operator never removes an atom that it also adds here. */
  readonly effects: Lists;
  readonly costs: Float64Array;
  /** The conditional effects of operator `o` are those from `firstConditional[o]` to before that of `o + 1`. */
  readonly firstConditional: Int32Array;
  readonly effectConditions: Lists;
  readonly conditionalEffects: Int32Array;

  /** By axiom: its head, which holds if all literals of its body do. Axioms are sorted by stratum, then by head. */
  readonly axiomHeads: Int32Array;
  readonly axiomBodies: Lists;
  /** Where each stratum's axioms end. A body negates only heads of lower strata. */
  readonly strataEnds: readonly number[];

  /** By operator: the index of the action that it is an instance of. */
  readonly actionIndexes: Int32Array;
  valuesOf(operator: number): Term[];
  /** `undefined` for an atom that stands for a disjunction. */
  factOf(atom: number): Fact | undefined;
}
