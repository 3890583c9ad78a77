import { expectName, quote } from "../support/errors.js";
import { compound, toArguments } from "../terms/construct.js";
import { makeNode } from "../terms/node.js";
import type { Fact, Pattern, Term } from "../terms/term.js";
import { buildBody, toQuantifiers, type Condition, type Quantifier, type Variables } from "./conditions.js";
import type { Domain, ValueOf } from "./domain.js";

/** Says when the facts of a derived predicate hold. */
export interface Rule {
  /** The predicate. */
  readonly name: string;
  /** A variable and a domain for each argument. */
  readonly parameters: readonly Quantifier[];
  /** The condition on the parameters. */
  readonly body: Condition;
}

/** A fact that holds by a rule. It can be asked for, but neither stated nor changed directly. */
export interface DerivedFact {
  /** Tells it from the other conditions. */
  readonly kind: "derived";
  /** The predicate with its arguments. */
  readonly fact: Fact;
  /** The rule that defines it. */
  readonly rule: Rule;
}

/** Makes the facts of one derived predicate. */
export type DerivedFluent<Args extends readonly unknown[] = readonly Term[]> = (
  ...args: { [Index in keyof Args]: Pattern<Args[Index]> }
) => DerivedFact;

export function derivedFact(rule: Rule, fact: Fact): DerivedFact {
  return makeNode<DerivedFact>({ kind: "derived", fact, rule }, [], (node) => String(node.fact));
}

/** The body is built on first use, so that rules can refer to themselves and to each other. */
export function makeRule(name: string, parameters: readonly Quantifier[], build: () => Condition): Rule {
  let body: Condition | undefined;
  return {
    name,
    parameters,
    get body() {
      body ??= build();
      return body;
    },
  };
}

/**
 * Declares a predicate that holds exactly where its rule says. The arguments come in the order of `parameters`. Rules
 * may be recursive, but not through a negation. TypeScript needs the type of a recursive one written out.
 *
 * @example
 * ```ts
 * const above: DerivedFluent<[string, string]> = derived("above", { x: Block, y: Block }, ({ x, y }) =>
 *   or(on(x, y), exists({ z: Block }, ({ z }) => [on(x, z), above(z, y)])),
 * );
 * ```
 */
export function derived<Domains extends Record<string, Domain>>(
  name: string,
  parameters: Domains,
  body: (variables: Variables<Domains>) => Condition | readonly Condition[],
): DerivedFluent<ValueOf<Domains[keyof Domains]>[]> {
  const where = `the rule ${quote(expectName(name, "A derived predicate's name"))}`;
  const quantifiers = toQuantifiers(parameters, where);
  const rule = makeRule(name, quantifiers, () => buildBody<Condition>(quantifiers, body, `The body of ${where}`));
  return (...args) => derivedFact(rule, compound(name, toArguments(name, args, quantifiers.length)));
}
