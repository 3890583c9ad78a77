import { keyOf, type TermKey } from "./format.js";
import type { Term } from "./term.js";

/** The values that a variable may still take. Immutable: an operation that changes nothing returns the same set. */
export type ValueSet = IntegerSet | TermSet;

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

  static covering(intervals: readonly Interval[]): IntegerSet {
    const merged: [number, number][] = [];
    for (const [low, high] of intervals.toSorted((a, b) => (a[0] < b[0] ? -1 : 1))) {
      const last = merged.at(-1);
      if (last && low <= last[1] + 1) last[1] = Math.max(last[1], high);
      else merged.push([low, high]);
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
    return Number.isInteger(term) && this.intervals.some(([low, high]) => low <= +term && +term <= high);
  }

  within(low: number, high: number): IntegerSet {
    return low <= this.min && this.max <= high ? this : this.meet(IntegerSet.between(Math.ceil(low), Math.floor(high)));
  }

  without(term: Term): IntegerSet {
    if (typeof term !== "number" || !this.has(term)) return this;
    return this.meet(
      new IntegerSet([
        [-Infinity, term - 1],
        [term + 1, Infinity],
      ]),
    );
  }

  meet(other: IntegerSet): IntegerSet {
    const common: Interval[] = [];
    for (let mine = 0, theirs = 0; mine < this.intervals.length && theirs < other.intervals.length;) {
      const [a, b] = [this.intervals[mine]!, other.intervals[theirs]!];
      const [low, high] = [Math.max(a[0], b[0]), Math.min(a[1], b[1])];
      if (low <= high) common.push([low + 0, high + 0]);
      if (a[1] < b[1]) mine++;
      else theirs++;
    }
    const same = (interval: Interval, index: number) =>
      interval[0] === common[index]?.[0] && interval[1] === common[index][1];
    return common.length === this.intervals.length && this.intervals.every(same) ? this : new IntegerSet(common);
  }

  halves(): [IntegerSet, IntegerSet] {
    const middle = Math.floor(this.min + (this.max - this.min) / 2);
    return [this.within(-Infinity, middle), this.within(middle + 1, Infinity)];
  }

  *[Symbol.iterator](): Iterator<number> {
    for (const [low, high] of this.intervals) for (let value = low; value <= high; value++) yield value;
  }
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

  get min(): number {
    return this.#numbers().reduce((a, b) => Math.min(a, b), Infinity);
  }

  get max(): number {
    return this.#numbers().reduce((a, b) => Math.max(a, b), -Infinity);
  }

  has(term: Term): boolean {
    return this.#members.has(keyOf(term));
  }

  filter(keep: (term: Term) => boolean): TermSet {
    const kept = [...this].filter(keep);
    return kept.length === this.size ? this : new TermSet(kept);
  }

  within(low: number, high: number): TermSet {
    return this.filter((term) => typeof term === "number" && low <= term && term <= high);
  }

  without(term: Term): TermSet {
    const key = keyOf(term);
    return this.#members.has(key) ? this.filter((member) => keyOf(member) !== key) : this;
  }

  halves(): [TermSet, TermSet] {
    const terms = [...this];
    return [new TermSet(terms.slice(0, terms.length >> 1)), new TermSet(terms.slice(terms.length >> 1))];
  }

  [Symbol.iterator](): Iterator<Term> {
    return this.#members.values();
  }

  #numbers(): number[] {
    return [...this].filter((term) => typeof term === "number");
  }
}

export function intersect(first: ValueSet, second: ValueSet): ValueSet {
  if (first === second) return first;
  if (first instanceof TermSet) return first.filter((term) => second.has(term));
  return second instanceof TermSet ? second.filter((term) => first.has(term)) : first.meet(second);
}

/** The union, unless it mixes intervals with other terms. */
export function unite(sets: readonly ValueSet[]): ValueSet | undefined {
  if (sets.every((set) => set instanceof TermSet)) return new TermSet(sets.flatMap((set) => [...set]));
  const intervals: Interval[] = [];
  for (const set of sets) {
    if (set instanceof IntegerSet) intervals.push(...set.intervals);
    else
      for (const term of set) {
        if (!Number.isInteger(term)) return undefined;
        intervals.push([+term, +term]);
      }
  }
  return IntegerSet.covering(intervals);
}
