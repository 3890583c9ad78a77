import type { Variables } from "./bounds.js";
import { isArithmetic, type Constraint, type Operand } from "./constraints.js";
import { isVariable, type Var } from "./term.js";
import { IntegerSet } from "./value-set.js";

/*
 * Refutes linear constraints over integers by Fourier-Motzkin elimination, with each row tightened by the greatest
 * common divisor of its coefficients (Pugh, 1991). It does not depend on the size of the domains. It is exact for
 * differences such as `x < y + 3`, and otherwise may miss a contradiction, but never reports one that is not there.
 */

/** A constraint, or its negation. */
export interface Posted {
  readonly constraint: Constraint;
  readonly positive: boolean;
}

/** The constant plus each variable times its coefficient. As a row, it says that this is at most zero. */
interface Sum {
  readonly coefficients: ReadonlyMap<Var, number>;
  readonly constant: number;
}

/** In rows that are read or made. */
const MOST_EFFORT = 20_000;

const constantSum = (constant: number): Sum => ({ coefficients: new Map(), constant });
const [ZERO, ONE] = [constantSum(0), constantSum(1)];

/** `first * times + second * alsoTimes`. If that cannot be computed exactly, the constant is NaN. */
function combine(first: Sum, times: number, second: Sum, alsoTimes: number): Sum {
  const exact = (value: number) => (Number.isSafeInteger(value) ? value : NaN);
  const mix = (a = 0, b = 0) => exact(exact(a * times) + exact(b * alsoTimes));
  const coefficients = new Map<Var, number>();
  for (const variable of [...first.coefficients.keys(), ...second.coefficients.keys()]) {
    const coefficient = mix(first.coefficients.get(variable), second.coefficients.get(variable));
    if (Number.isNaN(coefficient)) return constantSum(NaN);
    if (coefficient !== 0) coefficients.set(variable, coefficient);
  }
  return { coefficients, constant: mix(first.constant, second.constant) };
}

function tighten(row: Sum): Sum {
  const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b));
  const divisor = [...row.coefficients.values()].reduce(gcd, 0);
  if (divisor <= 1) return row;
  const coefficients = new Map([...row.coefficients].map(([variable, times]) => [variable, times / divisor]));
  return { coefficients, constant: Math.ceil(row.constant / divisor) };
}

/** Whether the linear ones among some constraints have no solution in the domains of their variables. */
export function contradictory(constraints: Iterable<Posted>, store: Variables): boolean {
  const variables = new Map<Var["id"], Var>();
  const sumOf = (operand: Operand): Sum => {
    if (isArithmetic(operand)) {
      const [left, right] = [sumOf(operand.left), sumOf(operand.right)];
      if (operand.operator !== "times") return combine(left, 1, right, operand.operator === "plus" ? 1 : -1);
      if (left.coefficients.size === 0) return combine(right, left.constant, ZERO, 0);
      return combine(left, right.coefficients.size === 0 ? right.constant : NaN, ZERO, 0);
    }
    const term = store.walk(operand);
    if (!isVariable(term)) return constantSum(Number.isSafeInteger(term) ? (term as number) : NaN);
    if (!(store.domainOf(term) instanceof IntegerSet)) return constantSum(NaN);
    if (!variables.has(term.id)) variables.set(term.id, term);
    return { coefficients: new Map([[variables.get(term.id)!, 1]]), constant: 0 };
  };
  const below = (sum: Sum) => combine(sum, 1, ONE, 1);
  const above = (sum: Sum) => combine(sum, -1, ONE, 1);
  const rows: Sum[] = [];
  const notZero: Sum[] = [];
  for (const { constraint, positive } of constraints) {
    if (constraint.kind !== "comparison") continue;
    const operator = positive ? constraint.operator : OPPOSITE[constraint.operator];
    const difference = combine(sumOf(constraint.left), 1, sumOf(constraint.right), -1);
    if (operator === "neq") notZero.push(difference);
    if (operator === "lt" || operator === "gt") rows.push((operator === "lt" ? below : above)(difference));
    if (operator === "lte" || operator === "eq") rows.push(difference);
    if (operator === "gte" || operator === "eq") rows.push(combine(difference, -1, ZERO, 0));
  }
  for (const variable of variables.values()) {
    const { min, max } = store.domainOf(variable)!;
    rows.push(combine(constantSum(min), 1, sumOf(variable), -1), combine(sumOf(variable), 1, constantSum(max), -1));
  }
  const effort = { left: MOST_EFFORT };
  const refutes = (...more: Sum[]) => effort.left > 0 && eliminate([...rows, ...more], effort);
  return refutes() || notZero.some((sum) => refutes(below(sum)) && refutes(above(sum)));
}

/** Among numbers, the comparison that holds exactly when the other does not. */
export const OPPOSITE = { eq: "neq", neq: "eq", lt: "gte", lte: "gt", gt: "lte", gte: "lt" } as const;

function eliminate(rows: Sum[], effort: { left: number }): boolean {
  while ((effort.left -= rows.length) > 0) {
    rows = rows.filter((row) => !Number.isNaN(row.constant)).map(tighten);
    if (rows.some((row) => row.coefficients.size === 0 && row.constant > 0)) return true;
    const uses = new Map<Var, [upper: Sum[], lower: Sum[]]>();
    for (const row of rows) {
      for (const [variable, times] of row.coefficients) {
        if (!uses.has(variable)) uses.set(variable, [[], []]);
        uses.get(variable)![times > 0 ? 0 : 1].push(row);
      }
    }
    if (uses.size === 0) break;
    const pairs = ([, [upper, lower]]: [Var, [Sum[], Sum[]]]) => upper.length * lower.length;
    const cheapest = [...uses].reduce((best, other) => (pairs(other) < pairs(best) ? other : best));
    if (pairs(cheapest) > effort.left) break;
    const [variable, [upper, lower]] = cheapest;
    const times = (row: Sum) => Math.abs(row.coefficients.get(variable)!);
    rows = rows.filter((row) => row.coefficients.size > 0 && !row.coefficients.has(variable));
    for (const first of upper)
      for (const second of lower) rows.push(combine(first, times(second), second, times(first)));
  }
  return false;
}
