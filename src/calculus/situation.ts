import type { Quantifier } from "../model/conditions.js";
import type { FactSource } from "../model/fact-set.js";
import { negate, normalBodyOf, type NormalCondition } from "../model/normal-form.js";
import { Universe, someCombination } from "../model/universe.js";
import { decide } from "../terms/constraints.js";
import { substituteFact, type Lookup } from "../terms/construct.js";
import type { Fact, Term } from "../terms/term.js";
import { DerivedFacts } from "./derived-facts.js";
import { narrowDomain } from "./narrowing.js";
import { FALSE, TRUE, conjoinTruths, disjoinTruths, known, opposite, type Truth } from "./truth.js";

/** What is known of the plain facts at one moment. */
export interface Valuation {
  truthOf(fact: Fact): Truth;
  /** At least the facts that unify with the pattern and are not false. */
  candidates(pattern: Fact): Iterable<Fact>;
}

/** Extends a lookup with a value for each quantifier. */
export function scoped(quantifiers: readonly Quantifier[], values: readonly Term[], outer?: Lookup): Lookup {
  return (variable) => {
    for (let index = 0; index < quantifiers.length; index++) {
      if (quantifiers[index]!.variable.id === variable.id) return values[index];
    }
    return outer?.(variable);
  };
}

export const NO_BINDINGS: Lookup = () => undefined;

/** A guess at what evaluating some conditions takes, by which loops decide when to pause. */
export function effortOf(conditions: readonly NormalCondition[]): number {
  let effort = 0;
  for (const condition of conditions) {
    const isComparison = condition.kind === "test" && condition.test.kind === "comparison";
    effort += condition.kind === "literal" || isComparison ? 2 : 100;
  }
  return effort;
}

/**
 * Evaluates conditions at one moment, in Kleene's three-valued logic. It is the only evaluator of conditions: what
 * differs between a known world, a point of a plan and a run under way is the valuation of the plain facts.
 */
export class Situation {
  #derivedFacts: DerivedFacts | undefined;

  constructor(
    readonly facts: Valuation,
    readonly universe: Universe,
  ) {}

  /** The situation in which exactly these facts hold. */
  static of(facts: FactSource, universe = new Universe(facts)): Situation {
    const valuation: Valuation = {
      truthOf: (fact) => known(facts.has(fact)),
      candidates: (pattern) => facts.candidates(pattern),
    };
    return new Situation(valuation, universe);
  }

  /** `lookup` must bind every free variable. */
  truthOf(condition: NormalCondition, lookup: Lookup): Truth {
    switch (condition.kind) {
      case "literal": {
        const truth = this.facts.truthOf(substituteFact(condition.fact, lookup));
        return condition.positive ? truth : opposite(truth);
      }
      case "derived": {
        const truth = this.#derived().truthOf(condition.rule, substituteFact(condition.fact, lookup));
        return condition.positive ? truth : opposite(truth);
      }
      case "test":
        return known(decide(condition.test, lookup) === condition.positive);
      case "and":
        return this.truthOfAll(condition.parts, lookup);
      case "or":
        return this.#truthOfAny(condition.parts, lookup);
      case "exists":
        return this.#truthOfSomeInstance(condition.quantifiers, condition.body, lookup);
      case "forall":
        // It holds unless there is a counterexample.
        return opposite(this.#truthOfSomeInstance(condition.quantifiers, negate(condition.body), lookup));
    }
  }

  truthOfAll(conditions: readonly NormalCondition[], lookup: Lookup): Truth {
    let truth: Truth = TRUE;
    for (let index = 0; index < conditions.length && truth !== FALSE; index++) {
      truth = conjoinTruths(truth, this.truthOf(conditions[index]!, lookup));
    }
    return truth;
  }

  /** Visits at least the values of the quantifiers for which `body` may hold, until `visit` returns true. */
  someInstance(
    quantifiers: readonly Quantifier[],
    body: NormalCondition,
    lookup: Lookup,
    visit: (instance: Lookup) => boolean,
  ): boolean {
    const domains = quantifiers.map(({ variable, domain }) =>
      narrowDomain(this.universe.members(domain), body, { variable, lookup, facts: this.facts }),
    );
    return someCombination(domains, (values) => visit(scoped(quantifiers, values, lookup)));
  }

  #truthOfAny(conditions: readonly NormalCondition[], lookup: Lookup): Truth {
    let truth: Truth = FALSE;
    for (let index = 0; index < conditions.length && truth !== TRUE; index++) {
      truth = disjoinTruths(truth, this.truthOf(conditions[index]!, lookup));
    }
    return truth;
  }

  #truthOfSomeInstance(quantifiers: readonly Quantifier[], body: NormalCondition, lookup: Lookup): Truth {
    let truth: Truth = FALSE;
    this.someInstance(quantifiers, body, lookup, (instance) => {
      truth = disjoinTruths(truth, this.truthOf(body, instance));
      return truth === TRUE;
    });
    return truth;
  }

  #derived(): DerivedFacts {
    this.#derivedFacts ??= new DerivedFacts(this.universe, (rule, fact) =>
      this.truthOf(normalBodyOf(rule), scoped(rule.parameters, fact.args)),
    );
    return this.#derivedFacts;
  }
}
