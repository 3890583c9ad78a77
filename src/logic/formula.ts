import type { Condition, Quantifier } from "../model/conditions.js";
import type { DerivedFact } from "../model/derived.js";
import { MEMBERSHIP, isValueList, typeNames, type Domain } from "../model/domain.js";
import { isConstraint, substituteIn } from "../model/traverse.js";
import { isArithmetic, type Comparison, type Operand, type Predicate } from "../terms/constraints.js";
import { compound, freshVariable, substitute, substituteAll, substituteFact, type Lookup } from "../terms/construct.js";
import { EveError, quote } from "../support/errors.js";
import { OPPOSITE } from "../terms/linear.js";
import type { Place } from "../support/source.js";
import {
  collectVariables,
  isVariable,
  sameTerm,
  type Fact,
  type Term,
  type Var,
  type VariableId,
} from "../terms/term.js";

/** One conjunct of a body, whether it was read from text or built from conditions. */
export type Formula =
  | { readonly kind: "atom"; readonly atom: Fact; readonly place?: Place }
  | { readonly kind: "unify"; readonly left: Term; readonly right: Term }
  /** The two sides are arithmetic as terms, such as `'+'(X, 1)`. */
  | { readonly kind: "compare"; readonly operator: Comparison["operator"]; readonly left: Term; readonly right: Term }
  | { readonly kind: "test"; readonly test: Predicate["test"]; readonly args: readonly Term[] }
  | { readonly kind: "among"; readonly term: Term; readonly values: readonly (string | number | boolean)[] }
  | { readonly kind: "not"; readonly body: Body }
  /** A `lazy` disjunction is of constraints alone, and stays one constraint where it can. */
  | { readonly kind: "or"; readonly branches: readonly Body[]; readonly lazy?: boolean };

export type Body = readonly Formula[];

/** A clause, or without a head an integrity constraint, whose body must not hold. */
export interface Statement {
  readonly head?: Fact;
  readonly body: Body;
  readonly place?: Place;
}

export const atom = (name: string, ...args: Term[]): Formula => ({ kind: "atom", atom: compound(name, args) });
export const unify = (left: Term, right: Term): Formula => ({ kind: "unify", left, right });
export const negation = (body: Body): Formula => ({ kind: "not", body });
export const disjunction = (branches: readonly Body[]): Formula => ({ kind: "or", branches });

export function compare(left: Term, operator: Comparison["operator"], right: Term): Formula {
  return { kind: "compare", operator, left, right };
}

export function among(term: Term, values: readonly Term[]): Formula {
  if (values.every((value) => typeof value !== "object")) return { kind: "among", term, values };
  return disjunction(values.map((value) => [unify(term, value)]));
}

/** `conditions` imply one of the `conclusions`. */
export function implication(conditions: Body, conclusions: readonly Body[]): Statement {
  return { body: conclusions.length === 0 ? conditions : [...conditions, negation([disjunction(conclusions)])] };
}

/** The opposite of a constraint, as simply as it can be said. */
export function opposite(body: Body): Body {
  const [only] = body;
  if (body.length === 1 && only?.kind === "compare") return [{ ...only, operator: OPPOSITE[only.operator] }];
  const isPlain = body.length === 1 && only?.kind === "not" && variablesOf(only.body).every((it) => !isScoped(it));
  return isPlain ? only.body : [negation(body)];
}

/** Whether a variable that occurs in one negation alone belongs to it, so that `not(p(_))` says "for no value". */
export function isScoped({ id, name }: { id: unknown; name: string }): boolean {
  return typeof id === "symbol" || name.startsWith("_");
}

export function termsOf(formula: Formula): readonly Term[] {
  if (formula.kind === "atom") return formula.atom.args;
  if (formula.kind === "test") return formula.args;
  return formula.kind === "among" ? [formula.term] : "left" in formula ? [formula.left, formula.right] : [];
}

export function bodiesOf(formula: Formula): readonly Body[] {
  return formula.kind === "not" ? [formula.body] : formula.kind === "or" ? formula.branches : [];
}

export function forEachFormula(body: Body, visit: (formula: Formula) => void): void {
  for (const formula of body) {
    visit(formula);
    for (const inner of bodiesOf(formula)) forEachFormula(inner, visit);
  }
}

export function substituteBody(body: Body, lookup: Lookup): Body {
  return body.map((formula): Formula => {
    if (formula.kind === "atom") return { ...formula, atom: substituteFact(formula.atom, lookup) };
    if (formula.kind === "test") return { ...formula, args: substituteAll(formula.args, lookup) };
    if (formula.kind === "among") return { ...formula, term: substitute(formula.term, lookup) };
    if (formula.kind === "not") return negation(substituteBody(formula.body, lookup));
    if (formula.kind === "or")
      return { ...formula, branches: formula.branches.map((it) => substituteBody(it, lookup)) };
    return { ...formula, left: substitute(formula.left, lookup), right: substitute(formula.right, lookup) };
  });
}

export function variablesOf(body: Body): Var[] {
  const found = new Map<VariableId, Var>();
  forEachFormula(body, (formula) => collectVariables(termsOf(formula), found));
  return [...found.values()];
}

/** How the leaves of conditions are said. */
export interface Translation {
  readonly fact: (fact: Fact, positive: boolean) => Body;
  readonly derived: (fact: DerivedFact, positive: boolean) => Body;
  readonly member: (term: Term, domain: Domain) => Body;
}

export const PLAIN: Translation = {
  fact: (fact, positive) => (positive ? [{ kind: "atom", atom: fact }] : [negation([{ kind: "atom", atom: fact }])]),
  derived({ rule }) {
    throw new EveError("unsupported", `${quote(rule.name)} was made by derived(). In a logic program, use addRule.`);
  },
  member(term, domain) {
    if (isValueList(domain)) return [among(term, domain)];
    if (domain.kind === "range") return [compare(term, "gte", domain.min), compare(term, "lte", domain.max)];
    return [disjunction(typeNames(domain).map((name) => [atom(MEMBERSHIP, term, name)]))];
  },
};

const SIGNS = { plus: "+", minus: "-", times: "*" } as const;

export function expressionOf(operand: Operand): Term {
  if (!isArithmetic(operand)) return operand;
  return compound(SIGNS[operand.operator], [expressionOf(operand.left), expressionOf(operand.right)]);
}

/** Says a condition or its negation as a body. Negations are pushed in to the leaves. */
export function toBody(condition: Condition, translation = PLAIN, positive = true): Body {
  const signed = (formula: Formula, sign = positive) => [sign ? formula : negation([formula])];
  switch (condition.kind) {
    case "fact":
      return translation.fact(condition, positive);
    case "derived":
      return translation.derived(condition, positive);
    case "predicate":
      return signed({ kind: "test", test: condition.test, args: condition.args });
    case "comparison": {
      const { operator, left, right } = condition;
      if ((operator === "eq" || operator === "neq") && !isArithmetic(left) && !isArithmetic(right))
        return signed(unify(left, right), positive === (operator === "eq"));
      return signed(compare(expressionOf(left), operator, expressionOf(right)));
    }
    case "not":
      // A variable that occurs only under the negation belongs to it, so the negation has to stay around all of its uses.
      if (translation === PLAIN && positive) return [negation(toBody(condition.operand))];
      return toBody(condition.operand, translation, !positive);
    case "and":
    case "or": {
      const branches = condition.parts.map((part) => toBody(part, translation, positive));
      if ((condition.kind === "and") === positive) return branches.flat();
      return [asDomain(branches) ?? { kind: "or", branches, lazy: isConstraint(condition) }];
    }
    default: {
      const { scope, body } = renamed(condition.quantifiers, condition.body, translation);
      const inner = toBody(body, translation, positive);
      return (condition.kind === "exists") === positive
        ? [...scope, ...inner]
        : [negation([...scope, negation(inner)])];
    }
  }
}

/** One condition may be used twice in a clause, and each use needs variables of its own. */
function renamed(quantifiers: readonly Quantifier[], body: Condition, { member }: Translation) {
  const fresh = new Map(quantifiers.map(({ variable }) => [variable.id, freshVariable(variable.name)]));
  const scope = quantifiers.flatMap(({ variable, domain }) => member(fresh.get(variable.id)!, domain));
  return { scope, body: substituteIn(body, ({ id }) => fresh.get(id)) };
}

/** `or(eq(x, a), eq(x, b))` gives `x` a domain. */
function asDomain(branches: readonly Body[]): Formula | undefined {
  const equations = branches.flatMap(([only, ...rest]) => (only?.kind === "unify" && rest.length === 0 ? [only] : []));
  const term = equations[0]?.left;
  if (equations.length < branches.length || !isVariable(term)) return undefined;
  const values = equations.map(({ left, right }) => (sameTerm(left, term) ? right : []));
  return values.every((value) => typeof value !== "object") ? among(term, values) : undefined;
}
