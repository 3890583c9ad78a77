/** Literal `2 * atom` says that an atom is true, and `2 * atom + 1` that it is false. */
export function literalOf(atom: number, positive: boolean): number {
  return positive ? atom << 1 : (atom << 1) | 1;
}

export function atomOf(literal: number): number {
  return literal >> 1;
}

export function isPositive(literal: number): boolean {
  return (literal & 1) === 0;
}

export function negated(literal: number): number {
  return literal ^ 1;
}

export function positiveLiteral(atom: number): number {
  return atom << 1;
}

export function negativeLiteral(atom: number): number {
  return (atom << 1) | 1;
}
