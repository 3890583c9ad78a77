/** An edge at the head of an immutable list of them. */
export interface Edge {
  readonly from: number;
  readonly to: number;
  readonly next: Edge | undefined;
}

/** Lists of integers, one for each index, packed into two arrays. */
export class Lists {
  constructor(
    /** List `index` runs from `starts[index]` to just before `starts[index + 1]`. */
    readonly starts: Int32Array,
    readonly items: Int32Array,
  ) {}

  /** Puts each `values[i]` on the list `keys[i]`, keeping their order. */
  static group(count: number, keys: ArrayLike<number>, values: ArrayLike<number>): Lists {
    const starts = new Int32Array(count + 2);
    for (let index = 0; index < keys.length; index++) starts[keys[index]! + 2]!++;
    for (let key = 2; key <= count + 1; key++) starts[key]! += starts[key - 1]!;
    const items = new Int32Array(keys.length);
    for (let index = 0; index < keys.length; index++) items[starts[keys[index]! + 1]!++] = values[index]!;
    return new Lists(starts.subarray(0, count + 1), items);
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

  static of({ size, edges }: { size: number; edges: Edge | undefined }): Graph {
    let count = 0;
    for (let edge = edges; edge; edge = edge.next) count++;
    const [from, to] = [new Array<number>(count), new Array<number>(count)];
    for (let edge = edges; edge; edge = edge.next) {
      from[--count] = edge.from;
      to[count] = edge.to;
    }
    return new Graph(size, from, to);
  }

  static ofPairs(size: number, pairs: readonly (readonly [number, number])[]): Graph {
    const [from, to] = [pairs.map((pair) => pair[0]), pairs.map((pair) => pair[1])];
    return new Graph(size, from, to);
  }

  get predecessors(): Lists {
    return (this.#predecessors ??= Lists.group(this.size, this.to, this.from));
  }

  /**
   * The nodes in an order that the edges allow: each as early in `wishes` as its predecessors let it be, and by
   * default as close to their numbering as possible. If there is a cycle, `cycle` lists its nodes.
   */
  sort(wishes?: Iterable<number>): { order: number[]; cycle?: number[] } {
    const { starts, items } = this.predecessors;
    const [UNSEEN, OPEN, PLACED] = [0, 1, 2];
    const marks = new Uint8Array(this.size);
    const cursors = starts.slice();
    const order: number[] = [];
    const path: number[] = [];
    for (const wish of wishes ?? marks.keys()) {
      if (marks[wish] === UNSEEN) path.push(wish);
      while (path.length > 0) {
        const node = path.at(-1)!;
        marks[node] = OPEN;
        if (cursors[node] === starts[node + 1]) {
          marks[node] = PLACED;
          order.push(path.pop()!);
          continue;
        }
        const earlier = items[cursors[node]!++]!;
        if (marks[earlier] === OPEN) return { order, cycle: path.slice(path.indexOf(earlier)).reverse() };
        if (marks[earlier] === UNSEEN) path.push(earlier);
      }
    }
    return { order };
  }

  /** The nodes that a path leads to from `start`. */
  descendants(start: number): Set<number> {
    const found = new Set(this.successors.at(start));
    for (const node of found) for (const next of this.successors.at(node)) found.add(next);
    return found;
  }
}
