import type { Var } from "./term.js";

/**
 * A constant plus each variable times its coefficient, all of them integers. No coefficient is zero. A sum that is not
 * linear, or cannot be computed exactly, has NaN as its constant, and so has every sum that is computed from it.
 */
export interface LinearSum {
  readonly coefficients: ReadonlyMap<Var, number>;
  readonly constant: number;
}

export function constantSum(constant: number): LinearSum {
  return { coefficients: new Map(), constant };
}

export function variableSum(variable: Var): LinearSum {
  return { coefficients: new Map([[variable, 1]]), constant: 0 };
}

export const UNKNOWN_SUM = constantSum(NaN);
const ZERO = constantSum(0);

export function isUnknown(sum: LinearSum): boolean {
  return Number.isNaN(sum.constant);
}

export function isConstant(sum: LinearSum): boolean {
  return sum.coefficients.size === 0;
}

export function add(left: LinearSum, right: LinearSum): LinearSum {
  return combine(left, 1, right, 1);
}

export function subtract(left: LinearSum, right: LinearSum): LinearSum {
  return combine(left, 1, right, -1);
}

export function negate(sum: LinearSum): LinearSum {
  return scale(sum, -1);
}

/** A product is linear only if one of its factors is constant. */
export function multiply(left: LinearSum, right: LinearSum): LinearSum {
  if (isConstant(left)) return scale(right, left.constant);
  if (isConstant(right)) return scale(left, right.constant);
  return UNKNOWN_SUM;
}

function scale(sum: LinearSum, factor: number): LinearSum {
  return combine(sum, factor, ZERO, 0);
}

/** `left * leftFactor + right * rightFactor`. */
export function combine(left: LinearSum, leftFactor: number, right: LinearSum, rightFactor: number): LinearSum {
  function combineNumbers(leftValue = 0, rightValue = 0): number {
    const leftProduct = exactOrNaN(leftValue * leftFactor);
    const rightProduct = exactOrNaN(rightValue * rightFactor);
    return exactOrNaN(leftProduct + rightProduct);
  }

  const coefficients = new Map<Var, number>();
  for (const variable of [...left.coefficients.keys(), ...right.coefficients.keys()]) {
    const coefficient = combineNumbers(left.coefficients.get(variable), right.coefficients.get(variable));
    if (Number.isNaN(coefficient)) return UNKNOWN_SUM;
    if (coefficient !== 0) coefficients.set(variable, coefficient);
  }
  return { coefficients, constant: combineNumbers(left.constant, right.constant) };
}

function exactOrNaN(value: number): number {
  return Number.isSafeInteger(value) ? value : NaN;
}
