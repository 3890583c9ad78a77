import type { EventState } from "../../objects/event-type.js";
import { roleLookup } from "../../model/schema.js";
import type { Universe } from "../../model/universe.js";
import { substituteFact } from "../../terms/construct.js";
import type { ConstraintStore } from "../../terms/store.js";
import { isGround } from "../../terms/term.js";
import type { LiftedGoals, LiftedLiteral } from "./lifted-goals.js";
import { PROVED, REFUTED, type Goal, type Operator, type StepEffect } from "./theory.js";

/** An action whose roles are values or variables of the store. */
export class LiftedOperator implements Operator<LiftedLiteral> {
  /** Quantified effects are expanded. */
  readonly effects: StepEffect<LiftedLiteral>[] = [];

  /** A `hollow` operator opens or closes a nested plan: it has roles and constraints, and no conditions. */
  constructor(
    readonly event: EventState,
    private readonly goals: LiftedGoals,
    private readonly store: ConstraintStore,
    private readonly universe: Universe,
    readonly hollow = false,
  ) {
    for (const { fact, positive, quantifiers, conditions } of hollow ? [] : event.schema.changes) {
      for (const lookup of goals.instances(quantifiers, roleLookup(event))) {
        const condition = conditions.length === 0 ? undefined : (sign: boolean) => goals.all(conditions, lookup, sign);
        this.effects.push({ literal: { fact: substituteFact(fact, lookup), positive }, condition });
      }
    }
  }

  /** Confines the open roles to their domains. */
  confine(): boolean {
    const { schema, values } = this.event;
    return schema.roles.every(
      ({ domain }, index) =>
        !domain || isGround(values[index]!) || this.store.restrict(values[index]!, this.universe.members(domain)),
    );
  }

  precondition(positive: boolean): Goal<LiftedLiteral> {
    const { schema, values } = this.event;
    const outside = schema.roles.some(
      ({ domain }, index) => domain && isGround(values[index]!) && !this.universe.members(domain).has(values[index]!),
    );
    if (outside) return positive ? REFUTED : PROVED;
    return this.goals.all(
      [...schema.constraints, ...(this.hollow ? [] : schema.preconditions)],
      roleLookup(this.event),
      positive,
    );
  }

  giving({ fact, positive }: LiftedLiteral): StepEffect<LiftedLiteral>[] {
    return this.effects.filter(({ literal }) => literal.positive === positive && literal.fact.name === fact.name);
  }

  undoing(literal: LiftedLiteral): StepEffect<LiftedLiteral>[] {
    const kept = literal.positive && this.giving(literal).some((effect) => this.#surely(effect, literal));
    return kept ? [] : this.giving({ fact: literal.fact, positive: !literal.positive });
  }

  excludes(literal: LiftedLiteral): boolean {
    if (!this.undoing(literal).some((effect) => this.#surely(effect, literal))) return false;
    return (
      !literal.positive ||
      !this.giving(literal).some((effect) => this.store.unifiable(effect.literal.fact, literal.fact))
    );
  }

  #surely(effect: StepEffect<LiftedLiteral>, { fact }: LiftedLiteral): boolean {
    return !effect.condition && this.store.identical(effect.literal.fact, fact);
  }
}
