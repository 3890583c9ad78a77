import type { Lists } from "../../support/graph.js";
import type { Exploration } from "./exploration.js";

/** An exploration's operators, conditional effects and axioms, flagged 1 where they are kept. */
export interface InstanceSelection {
  readonly operators: Uint8Array;
  readonly conditionals: Uint8Array;
  readonly axioms: Uint8Array;
  readonly literals: Uint8Array;
}

/** The tables of an exploration as they stand, for the passes that only read them. */
export class InstanceTables {
  readonly literalCount: number;
  readonly preconditions: Lists;
  readonly effects: Lists;
  readonly conditions: Lists;
  readonly bodies: Lists;
  readonly firstConditional: Int32Array;
  readonly conditionalEffects: Int32Array;
  readonly heads: Int32Array;
  /** By conditional effect: its operator. */
  readonly owners: Int32Array;

  constructor({ instances, atoms }: Exploration) {
    this.literalCount = 2 * atoms.count;
    this.preconditions = instances.preconditions.view();
    this.effects = instances.effects.view();
    this.conditions = instances.effectConditions.view();
    this.bodies = instances.axiomBodies.view();
    this.firstConditional = instances.firstConditional.view();
    this.conditionalEffects = instances.conditionalEffects.view();
    this.heads = instances.axiomHeads.view();
    this.owners = new Int32Array(this.conditions.count);
    for (let operator = 0, effect = 0; effect < this.owners.length; operator++)
      while (effect < this.firstConditional[operator + 1]!) this.owners[effect++] = operator;
  }

  nothing(): InstanceSelection {
    const flags = (count: number) => new Uint8Array(count);
    const [operators, conditionals] = [flags(this.preconditions.count), flags(this.conditions.count)];
    return { operators, conditionals, axioms: flags(this.heads.length), literals: flags(this.literalCount) };
  }
}
