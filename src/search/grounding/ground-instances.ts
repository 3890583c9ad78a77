import { IntBuffer } from "../../support/int-buffer.js";
import { ListsBuilder } from "../../support/lists-builder.js";
import type { MemoryAccount } from "../../support/memory-account.js";

/** The ground actions and rules that an exploration has found, over its own atom numbers. */
export class GroundInstances {
  /** By operator: which action it is an instance of, the symbols of its roles, and its literals. */
  readonly actionIndexes: IntBuffer;
  readonly args: ListsBuilder;
  readonly preconditions: ListsBuilder;
  readonly effects: ListsBuilder;
  /** The conditional effects of operator `o` are those from `firstConditional[o]` to before that of `o + 1`. */
  readonly firstConditional: IntBuffer;
  /** By conditional effect. */
  readonly effectConditions: ListsBuilder;
  readonly conditionalEffects: IntBuffer;
  /** By axiom. Those of one head are next to each other. */
  readonly axiomHeads: IntBuffer;
  readonly axiomBodies: ListsBuilder;

  constructor(account: MemoryAccount) {
    this.actionIndexes = new IntBuffer(account);
    this.args = new ListsBuilder(account);
    this.preconditions = new ListsBuilder(account);
    this.effects = new ListsBuilder(account);
    this.firstConditional = new IntBuffer(account);
    this.effectConditions = new ListsBuilder(account);
    this.conditionalEffects = new IntBuffer(account);
    this.axiomHeads = new IntBuffer(account);
    this.axiomBodies = new ListsBuilder(account);
    this.firstConditional.push(0);
  }
}
