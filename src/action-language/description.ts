import type { Fact } from "../terms/term.js";
import { NameNumbering, type NameMatching } from "./name-numbering.js";
import {
  toUnitSet,
  type EffectProposition,
  type FluentLiteral,
  type UnitSet,
  type ValueProposition,
  type WrittenEffectProposition,
  type WrittenFluentLiteral,
  type WrittenProposition,
  type WrittenValueProposition,
} from "./propositions.js";

/** A_C leaves a transition with a conflict undefined. A_C+ leaves only the disputed fluents open. */
export type Dialect = "ac" | "ac+";

/** A domain description (section 2 of the paper): propositions, with their fluents and unit actions numbered. */
export class Description {
  readonly fluents: NameNumbering;
  readonly units: NameNumbering;
  readonly effects: EffectProposition[];
  readonly observations: ValueProposition[];

  /** It is empty, or else a copy of `original`. */
  constructor(
    readonly dialect: Dialect,
    original?: Description,
  ) {
    this.fluents = original?.fluents.copy() ?? new NameNumbering();
    this.units = original?.units.copy() ?? new NameNumbering();
    this.effects = original?.effects.slice() ?? [];
    this.observations = original?.observations.slice() ?? [];
  }

  copy(): Description {
    return new Description(this.dialect, this);
  }

  add(proposition: WrittenProposition, matching: NameMatching): void {
    switch (proposition.kind) {
      case "value":
        this.observations.push(this.numberValueProposition(proposition, matching));
        break;
      case "effect":
        this.#addEffects(proposition, matching);
    }
  }

  /** Puts a value proposition into numbers without adding it. Names that are new are learnt all the same. */
  numberValueProposition({ literals, sequence }: WrittenValueProposition, matching: NameMatching): ValueProposition {
    return {
      literals: this.#numberLiterals(literals, matching),
      sequence: sequence.map((units) => this.#numberAction(units, matching)),
    };
  }

  /** A written proposition may list several effects, and becomes one proposition for each. */
  #addEffects(proposition: WrittenEffectProposition, matching: NameMatching): void {
    const action = this.#numberAction(proposition.units, matching);
    const effects = this.#numberLiterals(proposition.effects, matching);
    const conditions = this.#numberLiterals(proposition.conditions, matching);
    for (const effect of effects) this.effects.push({ action, effect, conditions });
  }

  #numberLiterals(literals: readonly WrittenFluentLiteral[], matching: NameMatching): FluentLiteral[] {
    return literals.map(({ fact, positive }) => ({ fluent: this.fluents.numberOf(fact, matching), positive }));
  }

  #numberAction(units: readonly Fact[], matching: NameMatching): UnitSet {
    return toUnitSet(units.map((unit) => this.units.numberOf(unit, matching)));
  }
}
