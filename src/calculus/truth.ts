/** What the calculus can say of a condition. The order matters: `and` is the minimum and `or` the maximum. */
export type Truth = 0 | 1 | 2;

export const FALSE = 0;
export const UNKNOWN = 1;
export const TRUE = 2;

export function opposite(truth: Truth): Truth {
  return (TRUE - truth) as Truth;
}

export function known(holds: boolean): Truth {
  return holds ? TRUE : FALSE;
}

export function conjoinTruths(first: Truth, second: Truth): Truth {
  return first < second ? first : second;
}

export function disjoinTruths(first: Truth, second: Truth): Truth {
  return first > second ? first : second;
}
