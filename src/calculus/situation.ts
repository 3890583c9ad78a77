import type { Condition, Quantifier } from "../model/conditions.js";
import type { Rule } from "../model/derived.js";
import type { FactSource } from "../model/fact-set.js";
import { stratumOf } from "../model/strata.js";
import { Universe, someCombination } from "../model/universe.js";
import { decide } from "../terms/constraints.js";
import { substituteFact, type Lookup } from "../terms/construct.js";
import { isVariable, type Fact, type Term, type Var } from "../terms/term.js";
import { TermSet } from "../terms/value-set.js";
import { FALSE, TRUE, known, opposite, type Truth } from "./truth.js";

/** What is known of the plain facts at one moment. */
export interface Valuation {
  truthOf(fact: Fact): Truth;
  /** At least the facts that unify with the pattern and are not false. */
  candidates(pattern: Fact): Iterable<Fact>;
}

interface Derivation {
  readonly rule: Rule;
  readonly fact: Fact;
  truth: Truth;
  /** The derivations of the same stratum that have read this one. */
  readonly readers: Set<Derivation>;
}

/** Extends a lookup with a value for each quantifier. */
export function scoped(quantifiers: readonly Quantifier[], values: readonly Term[], outer?: Lookup): Lookup {
  return (variable) => {
    for (let index = 0; index < quantifiers.length; index++)
      if (quantifiers[index]!.variable.id === variable.id) return values[index];
    return outer?.(variable);
  };
}

export const NO_BINDINGS: Lookup = () => undefined;

/** A guess at what evaluating a condition takes, by which loops decide when to pause. */
export function effortOf(condition: Condition): number {
  if (condition.kind === "not") return effortOf(condition.operand);
  return condition.kind === "fact" || condition.kind === "comparison" ? 2 : 100;
}

/** Smaller domains are quicker to run through than to narrow. */
const SMALLEST_NARROWED = 8;
/** A fact with at most this many values is looked for first, so that longer lists are rarely read. */
const FEW = 4;

/**
 * Evaluates conditions at one moment, in Kleene's three-valued logic. Derived facts are worked out on demand, as the
 * least fixed point of the rules of their stratum, and remembered.
 */
export class Situation {
  #derivations: Map<string, Derivation> | undefined;
  /** The fixed point that is being computed, with what is left to evaluate. */
  #open: { stratum: number; pending: Set<Derivation>; reader?: Derivation } | undefined;

  constructor(
    readonly facts: Valuation,
    readonly universe: Universe,
  ) {}

  /** The situation in which exactly these facts hold. */
  static of(facts: FactSource, universe = new Universe(facts)): Situation {
    const candidates = (pattern: Fact) => facts.candidates(pattern);
    return new Situation({ truthOf: (fact) => known(facts.has(fact)), candidates }, universe);
  }

  /** `lookup` must bind every free variable. */
  truthOf(condition: Condition, lookup: Lookup): Truth {
    switch (condition.kind) {
      case "fact":
        return this.facts.truthOf(substituteFact(condition, lookup));
      case "derived":
        return this.#derive(condition.rule, substituteFact(condition.fact, lookup));
      case "comparison":
      case "predicate":
        return known(decide(condition, lookup));
      case "not":
        return opposite(this.truthOf(condition.operand, lookup));
      case "and":
        return this.truthOfAll(condition.parts, lookup);
      case "or": {
        let best: Truth = FALSE;
        for (const part of condition.parts) if (best < TRUE) best = Math.max(best, this.truthOf(part, lookup)) as Truth;
        return best;
      }
      default: {
        // "For all" looks for a counter-example where "exists" looks for a witness.
        const witness = condition.kind === "exists";
        let best: Truth = FALSE;
        this.someInstance(condition.quantifiers, condition.body, witness, lookup, (inner) => {
          const truth = this.truthOf(condition.body, inner);
          best = Math.max(best, witness ? truth : opposite(truth)) as Truth;
          return best === TRUE;
        });
        return witness ? best : opposite(best);
      }
    }
  }

  truthOfAll(conditions: readonly Condition[], lookup: Lookup): Truth {
    let worst: Truth = TRUE;
    for (let index = 0; index < conditions.length && worst > FALSE; index++)
      worst = Math.min(worst, this.truthOf(conditions[index]!, lookup)) as Truth;
    return worst;
  }

  /** Visits at least the values of the quantifiers for which `body` may have the truth `wanted`, until told to stop. */
  someInstance(
    quantifiers: readonly Quantifier[],
    body: Condition,
    wanted: boolean,
    lookup: Lookup,
    visit: (inner: Lookup) => boolean,
  ): boolean {
    const sets = quantifiers.map(({ variable, domain }) => {
      const members = this.universe.members(domain);
      const narrow = (most: number) => this.#hopefulValues(variable, body, wanted, lookup, most);
      const hopeful = members.size >= SMALLEST_NARROWED && (narrow(FEW) ?? narrow(members.size / 2));
      return hopeful ? new TermSet(hopeful.filter((value) => members.has(value))) : members;
    });
    return someCombination(sets, (values) => visit(scoped(quantifiers, values, lookup)));
  }

  /** The values that a variable has in some facts that the condition cannot do without, if there are at most `most`. */
  #hopefulValues(
    variable: Var,
    condition: Condition,
    wanted: boolean,
    lookup: Lookup,
    most: number,
  ): Term[] | undefined {
    if (condition.kind === "not") return this.#hopefulValues(variable, condition.operand, !wanted, lookup, most);
    if (condition.kind === (wanted ? "exists" : "forall") && "body" in condition)
      return this.#hopefulValues(variable, condition.body, wanted, lookup, most);
    const values: Term[] = [];
    if (condition.kind === "fact" && wanted) {
      const position = condition.args.findIndex((argument) => isVariable(argument) && argument.id === variable.id);
      if (position < 0) return undefined;
      for (const fact of this.facts.candidates(substituteFact(condition, lookup)))
        if (values.push(fact.args[position]!) > most) return undefined;
      return values;
    }
    if (!("parts" in condition)) return undefined;
    const needsAll = (condition.kind === "and") === wanted;
    for (const part of condition.parts) {
      const own = this.#hopefulValues(variable, part, wanted, lookup, most);
      if (needsAll ? own : !own) return own;
      for (const value of own ?? []) values.push(value);
    }
    return needsAll ? undefined : values;
  }

  #derive(rule: Rule, fact: Fact): Truth {
    const derivations = (this.#derivations ??= new Map<string, Derivation>());
    const stratum = stratumOf(rule);
    const outer = this.#open;
    let derivation = derivations.get(fact.key);
    const isNew = !derivation;
    if (!derivation) {
      if (!rule.parameters.every(({ domain }, index) => this.universe.members(domain).has(fact.args[index]!)))
        return FALSE;
      derivations.set(fact.key, (derivation = { rule, fact, truth: FALSE, readers: new Set() }));
    }
    if (outer?.stratum === stratum) {
      derivation.readers.add(outer.reader!);
      if (isNew) outer.pending.add(derivation);
    } else if (isNew) {
      const open = (this.#open = { stratum, pending: new Set([derivation]), reader: derivation });
      for (const next of open.pending) {
        open.pending.delete((open.reader = next));
        const truth = this.truthOf(next.rule.body, scoped(next.rule.parameters, next.fact.args));
        if (truth <= next.truth) continue;
        next.truth = truth;
        for (const reader of next.readers) open.pending.add(reader);
      }
      this.#open = outer;
    }
    return derivation.truth;
  }
}
