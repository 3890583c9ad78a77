import type { SourcePlace } from "../support/source.js";
import type { Comparison, Predicate } from "../terms/constraints.js";
import { compound, substitute, substituteAll, substituteFact, type Lookup } from "../terms/construct.js";
import { OPPOSITE } from "../terms/linear.js";
import { collectVariables, type Fact, type Term, type Var, type VariableId } from "../terms/term.js";

/* The statements of a logic program as plain values. Text is read into them, and conditions are translated to them. */

/** One conjunct of a body. */
export type Formula =
  | { readonly kind: "atom"; readonly atom: Fact; readonly place?: SourcePlace }
  | { readonly kind: "unify"; readonly left: Term; readonly right: Term }
  /** The two sides are arithmetic as terms, such as `'+'(X, 1)`. */
  | { readonly kind: "compare"; readonly operator: Comparison["operator"]; readonly left: Term; readonly right: Term }
  /** A JavaScript test of the arguments. */
  | { readonly kind: "test"; readonly test: Predicate["test"]; readonly args: readonly Term[] }
  /** The term is one of the values. For a variable they become its domain. */
  | { readonly kind: "among"; readonly term: Term; readonly values: readonly (string | number | boolean)[] }
  | { readonly kind: "not"; readonly body: Body }
  /** A `lazy` disjunction is of constraints alone. Where it can, the prover keeps it whole and does not choose. */
  | { readonly kind: "or"; readonly branches: readonly Body[]; readonly lazy?: boolean };

/** A conjunction. The empty one is true. */
export type Body = readonly Formula[];

/** A clause, or without a head an integrity constraint, whose body must not hold. */
export interface Statement {
  readonly head?: Fact;
  readonly body: Body;
  readonly place?: SourcePlace;
}

export function atom(name: string, ...args: Term[]): Formula {
  return { kind: "atom", atom: compound(name, args) };
}

export function unify(left: Term, right: Term): Formula {
  return { kind: "unify", left, right };
}

export function compare(left: Term, operator: Comparison["operator"], right: Term): Formula {
  return { kind: "compare", operator, left, right };
}

export function negation(body: Body): Formula {
  return { kind: "not", body };
}

/** Without branches, it is false. */
export function disjunction(branches: readonly Body[]): Formula {
  return { kind: "or", branches };
}

/** Says that a term is one of some values. A domain holds only atomic values, so any others make it a disjunction. */
export function among(term: Term, values: readonly Term[]): Formula {
  if (values.every((value) => typeof value !== "object")) return { kind: "among", term, values };
  return disjunction(values.map((value) => [unify(term, value)]));
}

/** The integrity constraint that the `conditions` imply one of the `conclusions`. */
export function implication(conditions: Body, conclusions: readonly Body[]): Statement {
  if (conclusions.length === 0) return { body: conditions };
  return { body: [...conditions, negation([disjunction(conclusions)])] };
}

/** The opposite of a constraint, as simply as it can be said. */
export function opposite(body: Body): Body {
  const only = body.length === 1 ? body[0] : undefined;
  if (only?.kind === "compare") return [{ ...only, operator: OPPOSITE[only.operator] }];
  // Two negations cancel, unless a variable may belong to the inner one.
  if (only?.kind === "not" && !variablesOf(only.body).some(isScoped)) return only.body;
  return [negation(body)];
}

/**
 * Whether a variable belongs to a negation if it occurs in that negation alone, so that `not(p(_))` says "for no
 * value". That is so for a fresh variable, and for one whose name begins with `_`.
 */
export function isScoped({ id, name }: { id: unknown; name: string }): boolean {
  return typeof id === "symbol" || name.startsWith("_");
}

/** The terms of the formula itself, without those of the bodies inside it. */
export function termsOf(formula: Formula): readonly Term[] {
  switch (formula.kind) {
    case "atom":
      return formula.atom.args;
    case "unify":
    case "compare":
      return [formula.left, formula.right];
    case "test":
      return formula.args;
    case "among":
      return [formula.term];
    case "not":
    case "or":
      return [];
  }
}

/** The bodies directly inside a formula. */
export function bodiesOf(formula: Formula): readonly Body[] {
  switch (formula.kind) {
    case "not":
      return [formula.body];
    case "or":
      return formula.branches;
    case "atom":
    case "unify":
    case "compare":
    case "test":
    case "among":
      return [];
  }
}

/** Visits each formula of a body at any depth, an outer one before those inside it. */
export function forEachFormula(body: Body, visit: (formula: Formula) => void): void {
  for (const formula of body) {
    visit(formula);
    for (const inner of bodiesOf(formula)) forEachFormula(inner, visit);
  }
}

export function substituteBody(body: Body, lookup: Lookup): Body {
  return body.map((formula) => substituteFormula(formula, lookup));
}

function substituteFormula(formula: Formula, lookup: Lookup): Formula {
  switch (formula.kind) {
    case "atom":
      return { ...formula, atom: substituteFact(formula.atom, lookup) };
    case "unify":
    case "compare":
      return { ...formula, left: substitute(formula.left, lookup), right: substitute(formula.right, lookup) };
    case "test":
      return { ...formula, args: substituteAll(formula.args, lookup) };
    case "among":
      return { ...formula, term: substitute(formula.term, lookup) };
    case "not":
      return negation(substituteBody(formula.body, lookup));
    case "or":
      return { ...formula, branches: formula.branches.map((branch) => substituteBody(branch, lookup)) };
  }
}

/** The variables of a body at any depth, in order of appearance. */
export function variablesOf(body: Body): Var[] {
  const found = new Map<VariableId, Var>();
  forEachFormula(body, (formula) => collectVariables(termsOf(formula), found));
  return [...found.values()];
}
