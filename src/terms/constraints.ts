import type { And, Not, Or } from "./connectives.js";
import { substitute, substituteAll, toTerm, type Lookup } from "./construct.js";
import { EveError, describeValue, expectList, printable, refuseSurplus } from "../support/errors.js";
import { formatTerm, formatTerms } from "./format.js";
import { isNode, makeNode } from "./node.js";
import { isVariable, sameTerm, type Term, type Var } from "./term.js";

/** A sum, a difference or a product. It can be used in comparisons only. */
export interface Arithmetic {
  /** Tells it from a term. */
  readonly kind: "arithmetic";
  /** The operation. */
  readonly operator: "plus" | "minus" | "times";
  /** The first operand. */
  readonly left: Operand;
  /** The second operand. */
  readonly right: Operand;
}

/** What a comparison compares. */
export type Operand = Term | Arithmetic;

/** An operand that is known to be a number. */
export type Numeric = number | Var<number> | Arithmetic;

/** An equality or inequality of terms, or an order of numbers. */
export interface Comparison {
  /** Tells it from the other conditions. */
  readonly kind: "comparison";
  /** The relation. */
  readonly operator: "eq" | "neq" | "lt" | "lte" | "gt" | "gte";
  /** The left side. */
  readonly left: Operand;
  /** The right side. */
  readonly right: Operand;
}

/** A JavaScript test of some terms. Make one with {@link satisfies}. */
export interface Predicate {
  /** Tells it from the other conditions. */
  readonly kind: "predicate";
  /** The terms whose values are tested. */
  readonly args: readonly Term[];
  /** The test. */
  readonly test: (...values: never[]) => boolean;
}

/** A condition on values alone, which no action can change. */
export type Constraint = Comparison | Predicate | Not<Constraint> | And<Constraint> | Or<Constraint>;

export function isArithmetic(operand: unknown): operand is Arithmetic {
  return isNode(operand) && operand.kind === "arithmetic";
}

function formatBinary({ operator, left, right }: Arithmetic | Comparison): string {
  const text = (operand: Operand) => (isArithmetic(operand) ? formatBinary(operand) : formatTerm(operand));
  return `${operator}(${text(left)}, ${text(right)})`;
}

function toOperand(value: unknown, operator: string): Operand {
  if (isArithmetic(value)) return value;
  const term = toTerm(value, `An operand of ${operator}()`);
  if (operator === "eq" || operator === "neq" || typeof term === "number" || isVariable(term)) return term;
  throw new EveError("invalid-argument", `${operator}() works on numbers, not on ${describeValue(value)}.`);
}

function binary<Node extends Arithmetic | Comparison>(node: Node): Node {
  return makeNode(node, [node.left, node.right], formatBinary);
}

export function arithmetic(
  operator: Arithmetic["operator"],
  left: unknown,
  right: unknown,
  surplus: unknown[] = [],
): Arithmetic {
  refuseSurplus(surplus, `${operator}()`, "It takes two, so use it twice.");
  return binary({ kind: "arithmetic", operator, left: toOperand(left, operator), right: toOperand(right, operator) });
}

export function comparison(
  operator: Comparison["operator"],
  left: unknown,
  right: unknown,
  surplus: unknown[] = [],
): Comparison {
  refuseSurplus(surplus, `${operator}()`, "It takes two, so use it twice.");
  return binary({ kind: "comparison", operator, left: toOperand(left, operator), right: toOperand(right, operator) });
}

/** `left + right`. */
export function plus(left: Numeric, right: Numeric, ...surplus: never[]): Arithmetic {
  return arithmetic("plus", left, right, surplus);
}

/** `left - right`. */
export function minus(left: Numeric, right: Numeric, ...surplus: never[]): Arithmetic {
  return arithmetic("minus", left, right, surplus);
}

/** `left * right`. */
export function times(left: Numeric, right: Numeric, ...surplus: never[]): Arithmetic {
  return arithmetic("times", left, right, surplus);
}

/** The two sides are the same term or the same number. */
export function eq(left: Operand, right: Operand, ...surplus: never[]): Comparison {
  return comparison("eq", left, right, surplus);
}

/** The two sides differ. */
export function neq(left: Operand, right: Operand, ...surplus: never[]): Comparison {
  return comparison("neq", left, right, surplus);
}

/** `left < right`. */
export function lt(left: Numeric, right: Numeric, ...surplus: never[]): Comparison {
  return comparison("lt", left, right, surplus);
}

/** `left <= right`. */
export function lte(left: Numeric, right: Numeric, ...surplus: never[]): Comparison {
  return comparison("lte", left, right, surplus);
}

/** `left > right`. */
export function gt(left: Numeric, right: Numeric, ...surplus: never[]): Comparison {
  return comparison("gt", left, right, surplus);
}

/** `left >= right`. */
export function gte(left: Numeric, right: Numeric, ...surplus: never[]): Comparison {
  return comparison("gte", left, right, surplus);
}

/**
 * Any JavaScript test, called as soon as the given variables are bound. It must depend on its arguments alone.
 *
 * @example
 * ```ts
 * satisfies([from, to], (a, b) => a[0] !== b[0]);
 * ```
 */
export function satisfies<const Values extends readonly unknown[]>(
  variables: { readonly [Index in keyof Values]: Var<Values[Index]> },
  test: (...values: Values) => boolean,
): Predicate {
  if (typeof test !== "function")
    throw new EveError("invalid-argument", `satisfies() needs a function to call, not ${describeValue(test)}.`);
  const args = expectList<unknown>(variables, "The variables of satisfies()");
  return predicate(toTerm(args, "The list given to satisfies()") as Term[], test as unknown as Predicate["test"]);
}

export function predicate(args: readonly Term[], test: Predicate["test"]): Predicate {
  const text = (node: Predicate) => `${printable(node.test.name || "satisfies")}(${formatTerms(node.args)})`;
  return makeNode<Predicate>({ kind: "predicate", args, test }, [], text);
}

/** The terms that a comparison or a predicate speaks of. */
export function termsOf(test: Comparison | Predicate): readonly Term[] {
  const leaves = (operand: Operand): Term[] =>
    isArithmetic(operand) ? [...leaves(operand.left), ...leaves(operand.right)] : [operand];
  return test.kind === "predicate" ? test.args : [...leaves(test.left), ...leaves(test.right)];
}

export function substituteTest(test: Comparison | Predicate, lookup: Lookup): Comparison | Predicate {
  if (test.kind === "predicate") return predicate(substituteAll(test.args, lookup), test.test);
  const replace = (operand: Operand): Operand =>
    isArithmetic(operand)
      ? binary({ ...operand, left: replace(operand.left), right: replace(operand.right) })
      : substitute(operand, lookup);
  return binary({ ...test, left: replace(test.left), right: replace(test.right) });
}

/** The value of a ground operand. Arithmetic on anything but numbers gives NaN, which equals nothing. */
export function calculate(operand: Operand, lookup: Lookup): Term {
  if (!isArithmetic(operand)) return substitute(operand, lookup);
  const [left, right] = [calculate(operand.left, lookup), calculate(operand.right, lookup)];
  if (typeof left !== "number" || typeof right !== "number") return NaN;
  return (operand.operator === "plus" ? left + right : operand.operator === "minus" ? left - right : left * right) + 0;
}

/** Decides a test whose variables `lookup` binds. Only numbers are ordered. */
export function decide(test: Comparison | Predicate, lookup: Lookup): boolean {
  if (test.kind === "predicate") {
    const verdict: unknown = test.test(...(substituteAll(test.args, lookup) as never[]));
    if (typeof verdict !== "object" || verdict === null || !("then" in verdict)) return Boolean(verdict);
    throw new EveError("invalid-definition", `The constraint ${String(test)} is async. It must answer at once.`);
  }
  const [left, right] = [calculate(test.left, lookup), calculate(test.right, lookup)];
  if (test.operator === "eq" || test.operator === "neq") return sameTerm(left, right) === (test.operator === "eq");
  if (typeof left !== "number" || typeof right !== "number") return false;
  if (test.operator === "lt" || test.operator === "gt") return test.operator === "lt" ? left < right : left > right;
  return test.operator === "lte" ? left <= right : left >= right;
}
