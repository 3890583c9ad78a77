import { Graph, type Edge } from "../support/graph.js";
import { Vector } from "../support/vector.js";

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

/** One side of a walk that goes edge by edge. */
class Walk {
  readonly seen: Set<number>;
  readonly #pending: Neighbour[] = [];

  constructor(
    private readonly graph: Adjacency,
    start: number,
  ) {
    this.seen = new Set([start]);
    this.#queue(graph.get(start));
  }

  /** Follows one more edge and returns where it led, or `undefined` if there is none left. */
  step(): number | undefined {
    const link = this.#pending.pop();
    this.#queue(link?.next);
    if (link && this.seen.size < this.seen.add(link.step).size) this.#queue(this.graph.get(link.step));
    return link?.step;
  }

  #queue(link: Neighbour | undefined): void {
    if (link) this.#pending.push(link);
  }
}

/**
 * Keeps the edges alone, so it suits plans of any size. Each step has a level, and every edge leads upwards, which
 * answers most questions without a walk. An edge against the levels moves what lies on its smaller side.
 */
export class SparseOrdering implements Ordering {
  private constructor(
    readonly edges: Edge | undefined,
    private readonly later: Adjacency,
    private readonly earlier: Adjacency,
    private readonly levels: Vector<number>,
  ) {}

  /** The caller vouches that the pairs form no cycle. */
  static of(size = 0, pairs: Iterable<readonly [number, number]> = []): SparseOrdering {
    const later = new Array<Neighbour | undefined>(size).fill(undefined);
    const earlier = later.slice();
    const levels = later.map((_, step) => step);
    let edges: Edge | undefined;
    let ascending = true;
    for (const [from, to] of pairs) {
      edges = { from, to, next: edges };
      later[from] = { step: to, next: later[from] };
      earlier[to] = { step: from, next: earlier[to] };
      ascending &&= from < to;
    }
    if (!ascending)
      Graph.of({ size, edges })
        .sort()
        .order.forEach((step, level) => (levels[step] = level));
    return new SparseOrdering(edges, Vector.of(later), Vector.of(earlier), Vector.of(levels));
  }

  get size(): number {
    return this.later.size;
  }

  precedes(first: number, second: number): boolean {
    return this.levels.get(first)! < this.levels.get(second)! && this.#smallerSide(first, second) === undefined;
  }

  grow(): SparseOrdering {
    const { edges, later, earlier, levels, size } = this;
    return new SparseOrdering(edges, later.push(undefined), earlier.push(undefined), levels.push(size));
  }

  add(first: number, second: number): SparseOrdering | undefined {
    let { levels } = this;
    const gap = levels.get(first)! - levels.get(second)! + 1;
    if (gap > 0) {
      const side = first === second ? undefined : this.#smallerSide(second, first);
      if (!side) return undefined;
      const shift = side.has(second) ? gap : -gap;
      for (const step of side) levels = levels.set(step, levels.get(step)! + shift);
    }
    return new SparseOrdering(
      { from: first, to: second, next: this.edges },
      this.later.set(first, { step: second, next: this.later.get(first) }),
      this.earlier.set(second, { step: first, next: this.earlier.get(second) }),
      levels,
    );
  }

  /** All that follows `from` or all that precedes `to`, whichever is found first. `undefined` if a path joins them. */
  #smallerSide(from: number, to: number): Set<number> | undefined {
    for (
      let [side, other] = [new Walk(this.later, from), new Walk(this.earlier, to)];
      ;
      [side, other] = [other, side]
    ) {
      const reached = side.step();
      if (reached === undefined) return side.seen;
      if (other.seen.has(reached)) return undefined;
    }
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
