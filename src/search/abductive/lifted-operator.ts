import { groundFactEffect, instancesOf } from "../../calculus/step-effects.js";
import { expectFactEffects } from "../../model/footprint.js";
import { normalize } from "../../model/normal-form.js";
import { roleLookup } from "../../model/schema.js";
import type { EventState } from "../../objects/event-type.js";
import { isGround } from "../../terms/term.js";
import type { LiftedLiteral, LiftedSubgoals } from "./lifted-subgoals.js";
import { PROVED, REFUTED, type Operator, type StepEffect, type TwoWayCondition } from "./theory.js";

const NEVER_HOLDS: TwoWayCondition<LiftedLiteral> = { proof: () => REFUTED, refutation: () => PROVED };

/** A `"group"` is a plan that is judged by its steps, or one end of it. Only its roles and constraints count. */
export type OperatorKind = "action" | "group";

/** An action whose roles are values or variables of the store. */
export class LiftedOperator implements Operator<LiftedLiteral> {
  /** Quantified effects are expanded. */
  readonly effects: readonly StepEffect<LiftedLiteral>[];

  constructor(
    readonly event: EventState,
    readonly kind: OperatorKind,
    private readonly subgoals: LiftedSubgoals,
  ) {
    const effects = kind === "action" ? expectFactEffects(event.schema, "The lifted search") : [];
    this.effects = instancesOf(effects, event, subgoals.universe).map(({ effect, lookup }) => {
      const { fact, positive, conditions } = groundFactEffect(effect, lookup);
      const condition = conditions.length === 0 ? undefined : subgoals.conjunction(conditions, lookup);
      return { literal: { fact, positive }, condition };
    });
  }

  get precondition(): TwoWayCondition<LiftedLiteral> {
    if (this.#hasValueOutsideDomain()) return NEVER_HOLDS;
    const { schema } = this.event;
    const conditions = this.kind === "action" ? schema.requirements : schema.constraints.map(normalize);
    return this.subgoals.conjunction(conditions, roleLookup(this.event));
  }

  /** Restricts the open roles to their domains, and tells whether that is possible. */
  restrictRoles(): boolean {
    const { schema, values } = this.event;
    const { store, universe } = this.subgoals;
    return schema.roles.every(({ domain }, index) => {
      const value = values[index]!;
      return !domain || isGround(value) || store.restrict(value, universe.members(domain));
    });
  }

  giving({ fact, positive }: LiftedLiteral): StepEffect<LiftedLiteral>[] {
    return this.effects.filter(({ literal }) => literal.positive === positive && literal.fact.name === fact.name);
  }

  undoing(literal: LiftedLiteral): StepEffect<LiftedLiteral>[] {
    // Adding wins over removing.
    const isAdded = literal.positive && this.giving(literal).some((effect) => this.#surelyChanges(effect, literal));
    return isAdded ? [] : this.giving({ fact: literal.fact, positive: !literal.positive });
  }

  excludes(literal: LiftedLiteral): boolean {
    if (!this.undoing(literal).some((effect) => this.#surelyChanges(effect, literal))) return false;
    if (!literal.positive) return true;
    // A removal is cancelled by any addition that turns out to be of the same fact.
    return !this.giving(literal).some((effect) => this.subgoals.store.unifiable(effect.literal.fact, literal.fact));
  }

  #surelyChanges(effect: StepEffect<LiftedLiteral>, { fact }: LiftedLiteral): boolean {
    return !effect.condition && this.subgoals.store.identical(effect.literal.fact, fact);
  }

  #hasValueOutsideDomain(): boolean {
    const { schema, values } = this.event;
    return schema.roles.some(({ domain }, index) => {
      const value = values[index]!;
      return domain !== undefined && isGround(value) && !this.subgoals.universe.members(domain).has(value);
    });
  }
}
