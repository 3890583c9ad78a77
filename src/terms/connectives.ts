/* `not`, `and` and `or`. They are generic, because constraints, conditions and effects all use them. */
import { refuseSurplus } from "../support/errors.js";
import { expectNode, isNode, makeNode } from "./node.js";

/** The opposite of a condition. As an effect, the negation of a fact removes it. */
export interface Not<Operand> {
  /** Tells it from the other conditions. */
  readonly kind: "not";
  /** What is negated. */
  readonly operand: Operand;
}

/** All of its parts. */
export interface And<Part> {
  /** Tells it from the other conditions. */
  readonly kind: "and";
  /** The conjuncts. */
  readonly parts: readonly Part[];
}

/** At least one of its parts. */
export interface Or<Part> {
  /** Tells it from the other conditions. */
  readonly kind: "or";
  /** The alternatives. */
  readonly parts: readonly Part[];
}

/** Anything that a connective joins: a fact, a constraint, a condition or an effect. */
export interface Connectable {
  /** Which of these it is. */
  readonly kind: string;
}

/** Negates a fact, a condition or a constraint. */
export function not<Operand extends Connectable>(operand: Operand, ...surplus: unknown[]): Not<Operand> {
  expectNode(operand, "not()");
  // Only a further condition is a mistake, because `facts.map(not)` passes an index and a list too.
  refuseSurplus(surplus.filter(isNode), "not()", "Negate each one, or join them with and() or or().");
  return makeNode<Not<Operand>>({ kind: "not", operand }, [operand], (node) => `not(${String(node.operand)})`);
}

/** A conjunction or a disjunction of a list of parts. */
export function junction<Kind extends "and" | "or", Part>(
  kind: Kind,
  parts: readonly Part[],
): { readonly kind: Kind; readonly parts: readonly Part[] } {
  for (const part of parts) expectNode(part, `${kind}()`);
  return makeNode({ kind, parts }, parts, (node) => `${node.kind}(${node.parts.join(", ")})`);
}

/** Holds if every part does. `and()` always holds. */
export function and<Parts extends readonly Connectable[]>(...parts: Parts): And<Parts[number]> {
  return junction("and", parts);
}

/** Holds if some part does. `or()` never holds. */
export function or<Parts extends readonly Connectable[]>(...parts: Parts): Or<Parts[number]> {
  return junction("or", parts);
}

/** Holds if `premise` does not, or `conclusion` does. */
export function imply<Premise extends Connectable, Conclusion extends Connectable>(
  premise: Premise,
  conclusion: Conclusion,
  ...surplus: never[]
): Or<Not<Premise> | Conclusion> {
  refuseSurplus(surplus, "imply()", "Join several with and().");
  const negatedPremise = not(expectNode(premise, "imply()"));
  return or(negatedPremise, expectNode(conclusion, "imply()"));
}
