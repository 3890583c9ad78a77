/*
 * Refutes linear inequalities over the integers by Fourier-Motzkin elimination. A row is a sum that must be at most
 * zero. A variable is eliminated by adding each row that bounds it from above to each that bounds it from below, scaled
 * so that it cancels. Thus `x - y + 1 <= 0` and `y - x + 1 <= 0` give `2 <= 0`, which is false.
 *
 * Each row is tightened by the greatest common divisor of its coefficients (Pugh, 1991). The method is exact for
 * differences such as `x < y + 3`. Otherwise it may miss a contradiction, but it never reports one that is not there.
 */
import { getOrCreate } from "../support/maps.js";
import { combine, isConstant, isUnknown, type LinearSum } from "./linear-sum.js";
import type { Var } from "./term.js";

/** Elimination can square the number of rows at each step, so it gives up after reading about this many. */
const MAX_ROWS_READ = 20_000;

/** The rows in which a variable has a positive coefficient, and those in which it has a negative one. */
interface RowsOfVariable {
  readonly variable: Var;
  readonly upperBounds: LinearSum[];
  readonly lowerBounds: LinearSum[];
}

/** Tries to refute systems of rows. All attempts share one budget. */
export class FourierMotzkin {
  #budget = MAX_ROWS_READ;

  /** Whether the rows `system` and `furtherRows` together are shown to have no solution. Unknown sums are ignored. */
  refutes(system: readonly LinearSum[], ...furtherRows: LinearSum[]): boolean {
    if (this.#budget <= 0) return false;

    let rows = [...system, ...furtherRows];
    for (;;) {
      this.#budget -= rows.length;
      if (this.#budget <= 0) return false;

      rows = rows.filter((row) => !isUnknown(row)).map(tighten);
      if (rows.some(isFalse)) return true;

      const cheapest = cheapestToEliminate(rows);
      if (!cheapest || pairCount(cheapest) > this.#budget) return false;
      rows = eliminate(cheapest, rows);
    }
  }
}

function isFalse(row: LinearSum): boolean {
  return isConstant(row) && row.constant > 0;
}

/** Divides a row by the common divisor of its coefficients. Among integers, `2x + 1 <= 0` is `x + 1 <= 0`. */
function tighten(row: LinearSum): LinearSum {
  let divisor = 0;
  for (const coefficient of row.coefficients.values()) divisor = greatestCommonDivisor(divisor, coefficient);
  if (divisor <= 1) return row;

  const coefficients = new Map<Var, number>();
  for (const [variable, coefficient] of row.coefficients) coefficients.set(variable, coefficient / divisor);
  return { coefficients, constant: Math.ceil(row.constant / divisor) };
}

function greatestCommonDivisor(first: number, second: number): number {
  return second === 0 ? Math.abs(first) : greatestCommonDivisor(second, first % second);
}

/** The variable whose elimination makes the fewest new rows, if any variable is left. */
function cheapestToEliminate(rows: readonly LinearSum[]): RowsOfVariable | undefined {
  const byVariable = new Map<Var, RowsOfVariable>();
  for (const row of rows) {
    for (const [variable, coefficient] of row.coefficients) {
      const entry = getOrCreate(byVariable, variable, () => ({ variable, upperBounds: [], lowerBounds: [] }));
      if (coefficient > 0) entry.upperBounds.push(row);
      else entry.lowerBounds.push(row);
    }
  }

  let cheapest: RowsOfVariable | undefined;
  for (const candidate of byVariable.values()) {
    if (!cheapest || pairCount(candidate) < pairCount(cheapest)) cheapest = candidate;
  }
  return cheapest;
}

function pairCount({ upperBounds, lowerBounds }: RowsOfVariable): number {
  return upperBounds.length * lowerBounds.length;
}

/** What the rows say of the other variables. Constant rows have been checked already, and are dropped. */
function eliminate({ variable, upperBounds, lowerBounds }: RowsOfVariable, rows: readonly LinearSum[]): LinearSum[] {
  const remaining = rows.filter((row) => !isConstant(row) && !row.coefficients.has(variable));
  const weightIn = (row: LinearSum) => Math.abs(row.coefficients.get(variable)!);
  for (const upper of upperBounds) {
    for (const lower of lowerBounds) remaining.push(combine(upper, weightIn(lower), lower, weightIn(upper)));
  }
  return remaining;
}
