import { EveError, describeValue, quote } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
import { junction, type And, type Connectable, type Not, type Or } from "../terms/connectives.js";
import type { Comparison, Predicate } from "../terms/constraints.js";
import { freshVariable } from "../terms/construct.js";
import { formatTerm } from "../terms/format.js";
import { childrenOf, expectNode, isNode, makeNode } from "../terms/node.js";
import type { Fact, Var } from "../terms/term.js";
import type { DerivedFact } from "./derived.js";
import { formatDomain, isRange, toDomain, type Domain, type ValueOf } from "./domain.js";

/*
 * Conditions as users write them. They are kept for messages and for stored plans. Whatever reasons about a condition
 * reads its normal form (normal-form.ts).
 */

/** A fact or its negation. */
export type Literal = Fact | Not<Fact>;

/** What a precondition or a goal can say. */
export type Condition =
  | Fact
  | DerivedFact
  | Comparison
  | Predicate
  | Not<Condition>
  | And<Condition>
  | Or<Condition>
  | Exists<Condition>
  | Forall<Condition>;

/** A variable with the values that it runs through. */
export interface Quantifier {
  /** The variable. It differs from every role, whatever its name. */
  readonly variable: Var;
  /** Its values. */
  readonly domain: Domain;
}

/** Holds if its body does for some values of the variables. */
export interface Exists<Body> {
  /** Tells it from the other conditions. */
  readonly kind: "exists";
  /** The variables that it binds. */
  readonly quantifiers: readonly Quantifier[];
  /** What is said of them. */
  readonly body: Body;
}

/** Holds, or takes effect, for all values of the variables. */
export interface Forall<Body> {
  /** Tells it from the other conditions. */
  readonly kind: "forall";
  /** The variables that it binds. */
  readonly quantifiers: readonly Quantifier[];
  /** What is said of them. */
  readonly body: Body;
}

/** A variable for each named domain. */
export type Variables<Domains> = { readonly [Name in keyof Domains]: Var<ValueOf<Domains[Name]>> };

/** A list stands for all of its items. */
export function conjoin<Part>(parts: Part | readonly Part[], where: string): Part | And<Part> {
  if (Array.isArray(parts)) return junction("and", [...(parts as Part[])]);
  return expectNode(parts as Part, where);
}

/** A quantifier is expanded value by value, unlike a role. */
const MAX_QUANTIFIED_RANGE = 100_000;

/** Makes a variable of its own for each named domain. */
export function toQuantifiers(domains: unknown, where: string): Quantifier[] {
  if (!isPlainObject(domains)) {
    const problem = `${where} needs a domain for each variable, as in { block: Block }, not ${describeValue(domains)}.`;
    throw new EveError("invalid-argument", problem);
  }
  return Object.entries(domains).map(([name, given]) => {
    const what = `The domain of ${quote(name)} in ${where}`;
    const domain = toDomain(given, what);
    if (rangeSizeOf(domain) > MAX_QUANTIFIED_RANGE) {
      throw new EveError("too-large", `${what} has over ${MAX_QUANTIFIED_RANGE} values. Use a role, which is lifted.`);
    }
    return { variable: freshVariable(name), domain };
  });
}

/** Calls a user's function with the variables by name. */
export function buildBody<Body>(quantifiers: readonly Quantifier[], build: unknown, where: string): Body | And<Body> {
  if (typeof build !== "function") {
    throw new EveError("invalid-argument", `${where} needs a function of its variables, not ${describeValue(build)}.`);
  }
  const variables = Object.fromEntries(quantifiers.map(({ variable }) => [variable.name, variable]));
  const body = (build as (variables: unknown) => Body | readonly Body[])(variables);
  return conjoin(body, where);
}

/** Only ranges count against the limit. Any other domain is no larger than the input that lists it. */
function rangeSizeOf(domain: Domain): number {
  return isRange(domain) ? domain.max - domain.min + 1 : 1;
}

/** The largest product of the ranges of quantifiers that lie inside one another. */
function rangeCombinations(node: unknown): number {
  if (!isNode(node)) return 1;
  let combinations = 1;
  for (const child of childrenOf(node)) combinations = Math.max(combinations, rangeCombinations(child));
  const { quantifiers = [] } = node as Partial<Forall<unknown>>;
  for (const { domain } of quantifiers) combinations *= rangeSizeOf(domain);
  return combinations;
}

interface Quantified<Kind, Body> {
  readonly kind: Kind;
  readonly quantifiers: readonly Quantifier[];
  readonly body: Body;
}

function formatQuantified({ kind, quantifiers, body }: Quantified<string, unknown>): string {
  const scope = quantifiers.map(({ variable, domain }) => `${formatTerm(variable)} in ${formatDomain(domain)}`);
  return `${kind}(${scope.join(", ")}: ${String(body)})`;
}

export function quantified<Kind extends "exists" | "forall", Body>(
  kind: Kind,
  quantifiers: readonly Quantifier[],
  body: Body,
): Quantified<Kind, Body> {
  const node = makeNode({ kind, quantifiers, body }, [body], formatQuantified);
  if (rangeCombinations(node) <= MAX_QUANTIFIED_RANGE) return node;
  const problem = `The ranges of this ${kind}() and of those inside it have over ${MAX_QUANTIFIED_RANGE} combinations.`;
  throw new EveError("too-large", `${problem} Quantify over the values that matter, or use roles, which are lifted.`);
}

/**
 * Holds if the body does for some values of the variables.
 *
 * @example
 * ```ts
 * exists({ other: Block }, ({ other }) => on(other, block));
 * ```
 */
export function exists<Domains extends Record<string, Domain>>(
  domains: Domains,
  body: (variables: Variables<Domains>) => Condition | readonly Condition[],
): Exists<Condition> {
  const quantifiers = toQuantifiers(domains, "exists()");
  return quantified("exists", quantifiers, buildBody<Condition>(quantifiers, body, "exists()"));
}

/**
 * As a condition, holds if the body does for all values of the variables. As an effect, takes place for each.
 *
 * @example
 * ```ts
 * forall({ rider: Person }, ({ rider }) => when(aboard(rider), at(rider, floor)));
 * ```
 */
export function forall<Domains extends Record<string, Domain>, Body extends Connectable>(
  domains: Domains,
  body: (variables: Variables<Domains>) => Body,
): Forall<Body>;
/** The same with a list, which stands for all of its items. */
export function forall<Domains extends Record<string, Domain>, Body extends readonly Connectable[]>(
  domains: Domains,
  body: (variables: Variables<Domains>) => Body,
): Forall<And<Body[number]>>;
export function forall(domains: unknown, body: unknown): Forall<unknown> {
  const quantifiers = toQuantifiers(domains, "forall()");
  return quantified("forall", quantifiers, buildBody(quantifiers, body, "forall()"));
}
