/*
 * Clauses that let a test name a type or a derived predicate. For a type `room`, and a derived predicate `near` of two
 * rooms, they are:
 *
 *   room(X)       :-  'member of 0'(X).
 *   near(X0, X1)  :-  'member of 0'(X0), 'member of 0'(X1), 'derived near'(X0, X1).
 *
 * The quoted predicates have no clauses: the tester looks them up. Their names hold a space, so that no program uses
 * them. In this way it is the prover that goes through the members of a domain, and it can pause between them.
 */

import { atom, type Formula, type Statement } from "../../logic/formula.js";
import type { Rule } from "../../model/derived.js";
import { isValueList, type Domain, type ObjectType } from "../../model/domain.js";
import { getOrCreate, groupByKey } from "../../support/maps.js";
import { compound, evevar } from "../../terms/construct.js";
import type { Term } from "../../terms/term.js";
import { foldName } from "./object-names.js";

/** The generated clauses of one program, and what the predicates in their bodies stand for. */
export class GeneratedClauses {
  readonly #clausesByName = new Map<string, Statement>();
  readonly #rulesByPredicate = new Map<string, Rule>();
  readonly #domainsByPredicate = new Map<string, Domain>();
  readonly #predicatesByDomain = new Map<Domain, string>();
  readonly #typesByFoldedName: ReadonlyMap<string, readonly ObjectType<Term>[]>;

  /** A test can name the types in these domains, and their subtypes. */
  constructor(domains: readonly Domain[]) {
    this.#typesByFoldedName = groupByKey(typesAndSubtypesIn(domains), ({ name }) => foldName(name));
  }

  get clauses(): Iterable<Statement> {
    return this.#clausesByName.values();
  }

  /** Whether there is a clause whose head has this name. */
  defines(name: string): boolean {
    return this.#clausesByName.has(name);
  }

  /** The domain for which a predicate such as `'member of 0'` stands. */
  domainOf(predicate: string): Domain | undefined {
    return this.#domainsByPredicate.get(predicate);
  }

  /** The rule for which a predicate such as `'derived near'` stands. */
  ruleOf(predicate: string): Rule | undefined {
    return this.#rulesByPredicate.get(predicate);
  }

  /** Adds the clause of a derived predicate, under the name by which a test spells it. */
  defineDerived(name: string, rule: Rule): void {
    const predicate = `derived ${rule.name}`;
    this.#rulesByPredicate.set(predicate, rule);

    const args = rule.parameters.map((_, index) => evevar(`X${index}`));
    const memberships = rule.parameters.map(({ domain }, index) => this.#membership(args[index]!, domain));
    this.#clausesByName.set(name, { head: compound(name, args), body: [...memberships, atom(predicate, ...args)] });
  }

  /** Adds the clause of the type that has this name, in any spelling, if there is such a type. */
  defineType(name: string): void {
    const namesakes = this.#typesByFoldedName.get(foldName(name));
    if (!namesakes) return;

    const type = namesakes.find((namesake) => namesake.name === name) ?? namesakes[0]!;
    const member = evevar("X");
    this.#clausesByName.set(name, { head: compound(name, [member]), body: [this.#membership(member, type)] });
  }

  #membership(term: Term, domain: Domain): Formula {
    const predicate = getOrCreate(this.#predicatesByDomain, domain, () => `member of ${this.#predicatesByDomain.size}`);
    this.#domainsByPredicate.set(predicate, domain);
    return atom(predicate, term);
  }
}

function typesAndSubtypesIn(domains: readonly Domain[]): Set<ObjectType<Term>> {
  const types = new Set(domains.flatMap(typesIn));
  // A loop over a set also visits what is added to it on the way.
  for (const type of types) {
    for (const subtype of type.subtypes) types.add(subtype);
  }
  return types;
}

function typesIn(domain: Domain): readonly ObjectType<Term>[] {
  if (isValueList(domain)) return [];
  switch (domain.kind) {
    case "range":
      return [];
    case "type":
      return [domain];
    case "either":
      return domain.types;
  }
}
