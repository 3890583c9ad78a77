import { keyOf, type TermKey } from "./format.js";
import { withoutNegativeZero, type Term } from "./term.js";

/** The values that a variable may still take. Immutable: an operation that changes nothing returns the same set. */
export type ValueSet = IntegerSet | TermSet;

/** The integers from `low` to `high`, both included. Either may be infinite. */
type Interval = readonly [low: number, high: number];

/** Integers as sorted intervals with gaps between them, so that the size of a range costs nothing. */
export class IntegerSet {
  readonly size: number;

  private constructor(readonly intervals: readonly Interval[]) {
    this.size = intervals.reduce((sum, [low, high]) => sum + high - low + 1, 0);
  }

  static between(low: number, high: number): IntegerSet {
    return new IntegerSet(low <= high ? [[low, high]] : []);
  }

  /** The union of intervals, which may overlap and come in any order. */
  static covering(intervals: readonly Interval[]): IntegerSet {
    // The usual subtraction would give NaN for two infinite bounds.
    const sorted = intervals.toSorted((first, second) => (first[0] < second[0] ? -1 : 1));
    const merged: Interval[] = [];
    for (const interval of sorted) {
      const [low, high] = interval;
      const last = merged.at(-1);
      const touchesLast = last !== undefined && low <= last[1] + 1;
      if (touchesLast) merged[merged.length - 1] = [last[0], Math.max(last[1], high)];
      else merged.push(interval);
    }
    return new IntegerSet(merged);
  }

  get min(): number {
    return this.intervals[0]?.[0] ?? Infinity;
  }

  get max(): number {
    return this.intervals.at(-1)?.[1] ?? -Infinity;
  }

  has(term: Term): boolean {
    return isInteger(term) && this.intervals.some(([low, high]) => low <= term && term <= high);
  }

  /** The members from `low` to `high`, which need not be integers. */
  within(low: number, high: number): IntegerSet {
    if (low <= this.min && this.max <= high) return this;
    return this.intersect(IntegerSet.between(Math.ceil(low), Math.floor(high)));
  }

  without(term: Term): IntegerSet {
    if (typeof term !== "number" || !this.has(term)) return this;
    const below: Interval = [-Infinity, term - 1];
    const above: Interval = [term + 1, Infinity];
    return this.intersect(new IntegerSet([below, above]));
  }

  intersect(other: IntegerSet): IntegerSet {
    const common = overlapsOf(this.intervals, other.intervals);
    return sameIntervals(common, this.intervals) ? this : new IntegerSet(common);
  }

  /** The lower and the upper half of the range of a finite set. */
  halves(): [IntegerSet, IntegerSet] {
    const middle = Math.floor(this.min + (this.max - this.min) / 2);
    return [this.within(-Infinity, middle), this.within(middle + 1, Infinity)];
  }

  *[Symbol.iterator](): Iterator<number> {
    for (const [low, high] of this.intervals) {
      for (let value = low; value <= high; value++) yield value;
    }
  }
}

function isInteger(term: Term): term is number {
  return Number.isInteger(term);
}

/** Goes through two sorted lists side by side, and each time leaves behind the interval that ends first. */
function overlapsOf(left: readonly Interval[], right: readonly Interval[]): Interval[] {
  const overlaps: Interval[] = [];
  let leftIndex = 0;
  let rightIndex = 0;
  while (leftIndex < left.length && rightIndex < right.length) {
    const [leftLow, leftHigh] = left[leftIndex]!;
    const [rightLow, rightHigh] = right[rightIndex]!;
    const low = Math.max(leftLow, rightLow);
    const high = Math.min(leftHigh, rightHigh);
    if (low <= high) overlaps.push([withoutNegativeZero(low), withoutNegativeZero(high)]);

    if (leftHigh < rightHigh) leftIndex++;
    else rightIndex++;
  }
  return overlaps;
}

function sameIntervals(left: readonly Interval[], right: readonly Interval[]): boolean {
  if (left.length !== right.length) return false;
  return left.every((interval, index) => interval[0] === right[index]![0] && interval[1] === right[index]![1]);
}

/** Any ground terms, in the order in which they were given. */
export class TermSet {
  readonly #members = new Map<TermKey, Term>();

  constructor(terms: Iterable<Term>) {
    for (const term of terms) this.#members.set(keyOf(term), term);
  }

  get size(): number {
    return this.#members.size;
  }

  /** The least of the members that are numbers. */
  get min(): number {
    return this.#numbers().reduce((least, value) => Math.min(least, value), Infinity);
  }

  /** The greatest of the members that are numbers. */
  get max(): number {
    return this.#numbers().reduce((greatest, value) => Math.max(greatest, value), -Infinity);
  }

  has(term: Term): boolean {
    return this.#members.has(keyOf(term));
  }

  filter(keep: (term: Term) => boolean): TermSet {
    const kept = [...this].filter(keep);
    return kept.length === this.size ? this : new TermSet(kept);
  }

  /** The members that are numbers from `low` to `high`. */
  within(low: number, high: number): TermSet {
    return this.filter((term) => typeof term === "number" && low <= term && term <= high);
  }

  without(term: Term): TermSet {
    const key = keyOf(term);
    return this.#members.has(key) ? this.filter((member) => keyOf(member) !== key) : this;
  }

  halves(): [TermSet, TermSet] {
    const terms = [...this];
    const middle = Math.floor(terms.length / 2);
    return [new TermSet(terms.slice(0, middle)), new TermSet(terms.slice(middle))];
  }

  [Symbol.iterator](): Iterator<Term> {
    return this.#members.values();
  }

  #numbers(): number[] {
    return [...this].filter((term) => typeof term === "number");
  }
}

/** The common values. They keep the order of the first of the sets that is a `TermSet`. */
export function intersect(first: ValueSet, second: ValueSet): ValueSet {
  if (first === second) return first;
  if (first instanceof TermSet) return first.filter((term) => second.has(term));
  if (second instanceof TermSet) return second.filter((term) => first.has(term));
  return first.intersect(second);
}

/** The union, or nothing if it would mix intervals with terms that are not integers, which no set can hold. */
export function unite(sets: readonly ValueSet[]): ValueSet | undefined {
  if (sets.every((set) => set instanceof TermSet)) return new TermSet(sets.flatMap((set) => [...set]));

  const intervals: Interval[] = [];
  for (const set of sets) {
    if (set instanceof IntegerSet) {
      intervals.push(...set.intervals);
      continue;
    }
    for (const term of set) {
      if (!isInteger(term)) return undefined;
      intervals.push([term, term]);
    }
  }
  return IntegerSet.covering(intervals);
}
