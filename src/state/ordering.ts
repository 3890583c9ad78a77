import { Vector } from "./vector.js";

/** An ordering of one step before another, at the head of an immutable list of them. */
export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly next: Edge | undefined;
}

/** An immutable strict partial order of the steps `0` to `size - 1`. */
export interface Ordering {
  readonly size: number;
  /** The orderings that were added, latest first. Some may follow from others. */
  readonly edges: Edge | undefined;
  precedes(first: number, second: number): boolean;
  /** With one more step, which is not ordered against any other. */
  grow(): Ordering;
  /** With `first` before `second`, or `undefined` if that closes a cycle. */
  add(first: number, second: number): Ordering | undefined;
}

interface Neighbour {
  readonly step: number;
  readonly next: Neighbour | undefined;
}

type Adjacency = Vector<Neighbour | undefined>;

/** Keeps the edges alone, so it suits plans of any size. A question costs a walk of the graph. */
export class SparseOrdering implements Ordering {
  private constructor(
    readonly edges: Edge | undefined,
    private readonly later: Adjacency,
    private readonly earlier: Adjacency,
    /** Whether every edge leads to a higher number, which rules out a cycle without a walk. */
    private readonly ascending: boolean,
  ) {}

  /** The caller vouches that the pairs form no cycle. */
  static of(size = 0, pairs: Iterable<readonly [number, number]> = []): SparseOrdering {
    const later = new Array<Neighbour | undefined>(size).fill(undefined);
    const earlier = later.slice();
    let edges: Edge | undefined;
    let ascending = true;
    for (const [from, to] of pairs) {
      edges = { from, to, next: edges };
      later[from] = { step: to, next: later[from] };
      earlier[to] = { step: from, next: earlier[to] };
      ascending &&= from < to;
    }
    return new SparseOrdering(edges, Vector.of(later), Vector.of(earlier), ascending);
  }

  get size(): number {
    return this.later.size;
  }

  precedes(first: number, second: number): boolean {
    if (first === second || (this.ascending && first > second)) return false;
    // Walking from both ends in turn stops as soon as the smaller side is used up.
    const forward = { graph: this.later, seen: new Set([first]), pending: [first] };
    const backward = { graph: this.earlier, seen: new Set([second]), pending: [second] };
    for (let [side, other] = [forward, backward]; side.pending.length > 0; [side, other] = [other, side]) {
      for (let link = side.graph.get(side.pending.pop()!); link; link = link.next) {
        if (other.seen.has(link.step)) return true;
        if (!side.seen.has(link.step)) side.pending.push(link.step);
        side.seen.add(link.step);
      }
    }
    return false;
  }

  grow(): SparseOrdering {
    return new SparseOrdering(this.edges, this.later.push(undefined), this.earlier.push(undefined), this.ascending);
  }

  add(first: number, second: number): SparseOrdering | undefined {
    if (first === second || this.precedes(second, first)) return undefined;
    return new SparseOrdering(
      { from: first, to: second, next: this.edges },
      this.later.set(first, { step: second, next: this.later.get(first) }),
      this.earlier.set(second, { step: first, next: this.earlier.get(second) }),
      this.ascending && first < second,
    );
  }
}

/** Bits to a word, few enough that a word stays a small integer in every engine. */
const WORD = 30;

/** Keeps the transitive closure as rows of bits, so a question takes constant time. It suits a search's small plans. */
export class DenseOrdering implements Ordering {
  private constructor(
    readonly size: number,
    readonly edges: Edge | undefined,
    private readonly width: number,
    private readonly after: readonly number[],
  ) {}

  static from(ordering: Ordering): DenseOrdering {
    const width = Math.floor(ordering.size / WORD) + 1;
    const after = new Array<number>(width * width * WORD).fill(0);
    for (let edge = ordering.edges; edge; edge = edge.next) close(after, width, ordering.size, edge.from, edge.to);
    return new DenseOrdering(ordering.size, ordering.edges, width, after);
  }

  precedes(first: number, second: number): boolean {
    return hasBit(this.after, first * this.width, second);
  }

  grow(): DenseOrdering {
    const grown = new DenseOrdering(this.size + 1, this.edges, this.width, this.after);
    return grown.size > this.width * WORD ? DenseOrdering.from(grown) : grown;
  }

  add(first: number, second: number): DenseOrdering | undefined {
    if (first === second || this.precedes(second, first)) return undefined;
    if (this.precedes(first, second)) return this;
    const after = this.after.slice();
    close(after, this.width, this.size, first, second);
    return new DenseOrdering(this.size, { from: first, to: second, next: this.edges }, this.width, after);
  }
}

function hasBit(words: readonly number[], row: number, bit: number): boolean {
  if (bit < WORD) return ((words[row]! >> bit) & 1) === 1;
  return ((words[row + Math.floor(bit / WORD)]! >> (bit % WORD)) & 1) === 1;
}

function close(after: number[], width: number, size: number, first: number, second: number): void {
  for (let step = 0; step < size; step++) {
    const row = step * width;
    if (step !== first && !hasBit(after, row, first)) continue;
    for (let word = 0; word < width; word++) after[row + word]! |= after[second * width + word]!;
    after[row + Math.floor(second / WORD)]! |= 1 << (second % WORD);
  }
}

/** The edges as pairs, earliest first. */
export function pairsOf(ordering: Ordering): [number, number][] {
  const pairs: [number, number][] = [];
  for (let edge = ordering.edges; edge; edge = edge.next) pairs.push([edge.from, edge.to]);
  return pairs.reverse();
}
