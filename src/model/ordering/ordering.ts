import { Graph, type Edge, type Pair } from "../../support/graph.js";
import { finish, type Work } from "../../support/work.js";
import { BitMatrixIndex } from "./bit-matrix-index.js";
import { LevelIndex } from "./level-index.js";
import { RankedOrder } from "./ranked-order.js";

/*
 * `Ordering` is the one structure that answers "is a before b". It holds the edges that were added, and works out what
 * follows from them on demand. No one representation of that closure suits all three uses, so it has one for each:
 *
 * - A plan that a user builds may have a million steps, and each `setBefore` must be cheap: level-index.ts, the
 *   default.
 * - A search asks millions of questions of plans with tens of steps: bit-matrix-index.ts, by `withBitMatrix`.
 * - The calculus walks a finished plan of any size in a valid order: ranked-order.ts, by `rank`.
 */

/** Knows what follows from the edges so far. It is immutable. */
export interface ReachabilityIndex {
  precedes(first: number, second: number): boolean;
  /** With one more step. */
  grow(): ReachabilityIndex;
  /** With one more edge, or `undefined` if that closes a cycle. It may return itself if the edge tells nothing new. */
  add(first: number, second: number): ReachabilityIndex | undefined;
}

/** An immutable strict partial order of the steps `0` to `size - 1`. It shares structure with its earlier versions. */
export class Ordering {
  /** The edges, latest first. An ordering that was made of a graph lists them only if it is changed. */
  #edges: Edge | undefined;
  #graph: Graph | undefined;
  #index: ReachabilityIndex | undefined;

  private constructor(
    readonly size: number,
    edges: Edge | undefined,
    index: ReachabilityIndex | undefined,
  ) {
    this.#edges = edges;
    this.#index = index;
  }

  /** The caller vouches that the pairs form no cycle. */
  static of(size = 0, pairs: readonly Pair[] = []): Ordering {
    if (pairs.length === 0) return new Ordering(size, undefined, undefined);
    return Ordering.ofGraph(Graph.ofPairs(size, pairs));
  }

  /** The caller vouches that the graph has no cycle. */
  static ofGraph(graph: Graph): Ordering {
    const ordering = new Ordering(graph.size, undefined, undefined);
    ordering.#graph = graph;
    return ordering;
  }

  /** The edges that were added, earliest first. Some may follow from others. */
  get graph(): Graph {
    this.#graph ??= Graph.ofEdges(this.size, this.#edges);
    return this.#graph;
  }

  /** The same edges as pairs. */
  pairs(): Pair[] {
    const pairs: Pair[] = [];
    for (let edge = this.#edgeList(); edge; edge = edge.next) pairs.push([edge.from, edge.to]);
    return pairs.reverse();
  }

  /** Whether `first` must come before `second`, directly or not. */
  precedes(first: number, second: number): boolean {
    return this.#reachability().precedes(first, second);
  }

  /** With one more step, which is not ordered against any other. */
  grow(): Ordering {
    return new Ordering(this.size + 1, this.#edgeList(), this.#reachability().grow());
  }

  /** With `first` before `second`, or `undefined` if that closes a cycle. */
  add(first: number, second: number): Ordering | undefined {
    const index = this.#reachability().add(first, second);
    if (!index) return undefined;
    if (index === this.#index) return this;
    return new Ordering(this.size, { from: first, to: second, next: this.#edgeList() }, index);
  }

  /** The same order. It and its later versions answer `precedes` in constant time, and take quadratic space. */
  withBitMatrix(): Ordering {
    const edges = this.#edgeList();
    return new Ordering(this.size, edges, BitMatrixIndex.of(this.size, edges));
  }

  /** Numbers the steps in a valid order, and works out all that follows from the edges. */
  rank(): Work<RankedOrder> {
    return RankedOrder.of(this.graph);
  }

  /** The same without pausing. */
  ranked(): RankedOrder {
    return finish(this.rank());
  }

  #reachability(): ReachabilityIndex {
    this.#index ??= LevelIndex.of(this.graph);
    return this.#index;
  }

  #edgeList(): Edge | undefined {
    if (this.#edges || !this.#graph) return this.#edges;
    const { from, to } = this.#graph;
    for (let edge = 0; edge < from.length; edge++) {
      this.#edges = { from: from[edge]!, to: to[edge]!, next: this.#edges };
    }
    return this.#edges;
  }
}
