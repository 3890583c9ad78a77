/** An edge at the head of an immutable list of them. */
export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly next: Edge | undefined;
}

/** Two nodes, of which the first comes before the second. */
export type Pair = readonly [first: number, second: number];

/** Lists of integers, one for each index, packed into two arrays. */
export class Lists {
  constructor(
    /** List `index` runs from `starts[index]` to just before `starts[index + 1]`. */
    readonly starts: Int32Array,
    readonly items: Int32Array,
  ) {}

  /** Puts each `values[i]` on the list `keys[i]`, keeping their order. It is a counting sort. */
  static group(count: number, keys: ArrayLike<number>, values: ArrayLike<number>): Lists {
    const starts = new Int32Array(count + 1);
    for (let index = 0; index < keys.length; index++) starts[keys[index]!]!++;
    for (let key = 1; key <= count; key++) starts[key]! += starts[key - 1]!;

    // Each entry is now where its list ends. Filling the lists from the back moves it to where the list starts.
    const items = new Int32Array(keys.length);
    for (let index = keys.length - 1; index >= 0; index--) {
      const key = keys[index]!;
      starts[key]!--;
      items[starts[key]!] = values[index]!;
    }
    return new Lists(starts, items);
  }

  get count(): number {
    return this.starts.length - 1;
  }

  lengthOf(index: number): number {
    return this.starts[index + 1]! - this.starts[index]!;
  }

  at(index: number): Int32Array {
    return this.items.subarray(this.starts[index], this.starts[index + 1]);
  }
}

/** The states of a node during a depth-first search. */
const UNSEEN = 0;
const ON_PATH = 1;
const PLACED = 2;

/** A directed graph on the nodes `0` to `size - 1`, with the edges `from[i]` to `to[i]`. */
export class Graph {
  readonly successors: Lists;
  #predecessors: Lists | undefined;

  constructor(
    readonly size: number,
    readonly from: readonly number[],
    readonly to: readonly number[],
  ) {
    this.successors = Lists.group(size, from, to);
  }

  /** The list has the latest edge first, and the graph has it last. */
  static ofEdges(size: number, edges: Edge | undefined): Graph {
    const from: number[] = [];
    const to: number[] = [];
    for (let edge = edges; edge; edge = edge.next) {
      from.push(edge.from);
      to.push(edge.to);
    }
    return new Graph(size, from.reverse(), to.reverse());
  }

  static ofPairs(size: number, pairs: readonly Pair[]): Graph {
    const from = pairs.map((pair) => pair[0]);
    const to = pairs.map((pair) => pair[1]);
    return new Graph(size, from, to);
  }

  get predecessors(): Lists {
    this.#predecessors ??= Lists.group(this.size, this.to, this.from);
    return this.#predecessors;
  }

  /**
   * A topological sort. Each node comes as early in `preferredOrder` as its predecessors let it, and by default as
   * close to its own number as possible. If there is a cycle, `cycle` lists its nodes.
   */
  sort(preferredOrder?: Iterable<number>): { order: number[]; cycle?: number[] } {
    const { starts, items } = this.predecessors;
    const states = new Uint8Array(this.size);
    const nextEdges = starts.slice();
    const order: number[] = [];
    const path: number[] = [];

    for (const root of preferredOrder ?? states.keys()) {
      if (states[root] === UNSEEN) path.push(root);
      while (path.length > 0) {
        const node = path.at(-1)!;
        const edge = nextEdges[node]!;
        if (edge === starts[node + 1]) {
          states[node] = PLACED;
          order.push(node);
          path.pop();
          continue;
        }

        states[node] = ON_PATH;
        nextEdges[node] = edge + 1;
        const earlier = items[edge]!;
        if (states[earlier] === ON_PATH) return { order, cycle: path.slice(path.indexOf(earlier)).reverse() };
        if (states[earlier] === UNSEEN) path.push(earlier);
      }
    }
    return { order };
  }

  /** The nodes that a path leads to from `start`. */
  descendants(start: number): Set<number> {
    const found = new Set(this.successors.at(start));
    for (const node of found) {
      for (const next of this.successors.at(node)) found.add(next);
    }
    return found;
  }
}
