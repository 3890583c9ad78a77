import { Ints, ListsBuilder, type Account } from "../state-space/buffers.js";

/** The ground actions and rules that an exploration has found, over its own atom numbers. */
export class Instances {
  /** By operator: which action it is an instance of, the symbols of its roles, and its literals. */
  readonly sources: Ints;
  readonly args: ListsBuilder;
  readonly preconditions: ListsBuilder;
  readonly effects: ListsBuilder;
  /** The conditional effects of operator `o` are those from `firstConditional[o]` to before that of `o + 1`. */
  readonly firstConditional: Ints;
  /** By conditional effect. */
  readonly conditions: ListsBuilder;
  readonly conditionalEffects: Ints;
  /** By axiom. Those of one head are next to each other. */
  readonly heads: Ints;
  readonly bodies: ListsBuilder;

  constructor(account: Account) {
    this.sources = new Ints(account);
    this.args = new ListsBuilder(account);
    this.preconditions = new ListsBuilder(account);
    this.effects = new ListsBuilder(account);
    this.firstConditional = new Ints(account);
    this.conditions = new ListsBuilder(account);
    this.conditionalEffects = new Ints(account);
    this.heads = new Ints(account);
    this.bodies = new ListsBuilder(account);
    this.firstConditional.push(0);
  }
}
