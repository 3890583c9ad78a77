import { compound, freshVariable } from "../terms/construct.js";
import type { Term } from "../terms/term.js";
import { IntegerSet, TermSet, type ValueSet } from "../terms/value-set.js";
import type { Quantifier } from "./conditions.js";
import { MEMBERSHIP, isValueList, typeNames, type Domain, type EitherType, type ObjectType } from "./domain.js";
import { matching, type FactSource } from "./fact-set.js";

const MEMBER = freshVariable("member");

/** The members of domains in one world. No action changes them, so each domain is worked out once. */
export class Universe {
  readonly #members = new Map<Domain, ValueSet>();

  constructor(private readonly facts: FactSource) {}

  members(domain: Domain): ValueSet {
    let members = this.#members.get(domain);
    if (!members) {
      members = this.#collect(domain);
      this.#members.set(domain, members);
    }
    return members;
  }

  /** Every combination of one value for each quantifier. */
  combinations(quantifiers: readonly Quantifier[]): Term[][] {
    const domains = quantifiers.map(({ domain }) => this.members(domain));
    const combinations: Term[][] = [];
    someCombination(domains, (values) => {
      combinations.push([...values]);
      return false;
    });
    return combinations;
  }

  /** Whether each value lies in the domain of its quantifier. */
  admits(quantifiers: readonly Quantifier[], values: readonly Term[]): boolean {
    return quantifiers.every(({ domain }, index) => this.members(domain).has(values[index]!));
  }

  #collect(domain: Domain): ValueSet {
    if (isValueList(domain)) return new TermSet(domain);
    if (domain.kind === "range") return IntegerSet.between(domain.min, domain.max);
    return new TermSet(this.#objects(domain));
  }

  #objects(type: ObjectType<Term> | EitherType<Term>): Term[] {
    const facts = typeNames(type).flatMap((name) => matching(this.facts, compound(MEMBERSHIP, [MEMBER, name])));
    return facts.map((fact) => fact.args[0]!);
  }
}

/** Calls `visit` with every combination of one value from each set, until it returns true. The array is reused. */
export function someCombination(sets: readonly Iterable<Term>[], visit: (values: readonly Term[]) => boolean): boolean {
  const values: Term[] = [];
  const extend = (position: number): boolean => {
    if (position === sets.length) return visit(values);
    for (const value of sets[position]!) {
      values[position] = value;
      if (extend(position + 1)) return true;
    }
    return false;
  };
  return extend(0);
}
