/*
 * A literal is an atom with a sign, in one integer: `2 * atom` says that it is true, and `2 * atom + 1` that it is
 * false.
 */

export const POSITIVE = 0;
export const NEGATIVE = 1;

/** The lowest bit of a literal. */
export type LiteralSign = typeof POSITIVE | typeof NEGATIVE;

export function literalOf(atom: number, positive: boolean): number {
  return positive ? atom << 1 : (atom << 1) | 1;
}

export function positiveLiteral(atom: number): number {
  return atom << 1;
}

export function negativeLiteral(atom: number): number {
  return (atom << 1) | 1;
}

export function atomOf(literal: number): number {
  return literal >> 1;
}

export function signOf(literal: number): LiteralSign {
  return (literal & 1) as LiteralSign;
}

export function isPositive(literal: number): boolean {
  return (literal & 1) === 0;
}

export function negated(literal: number): number {
  return literal ^ 1;
}

/** The literal with the same sign on another atom. */
export function withAtom(literal: number, atom: number): number {
  return (atom << 1) | (literal & 1);
}

/** Whether a literal holds, given an array that has a 1 for each true atom and a 0 for each false one. */
export function holdsIn(values: Uint8Array, literal: number): boolean {
  return values[literal >> 1] !== (literal & 1);
}
