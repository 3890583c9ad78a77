import type { Graph } from "../../support/graph.js";
import { Vector } from "../../support/vector.js";
import type { ReachabilityIndex } from "./ordering.js";

/** An immutable list of steps. */
interface Neighbour {
  readonly step: number;
  readonly next: Neighbour | undefined;
}

type Adjacency = Vector<Neighbour | undefined>;

/**
 * Keeps the edges alone, so it suits plans of any size. Each step has a level, and every edge leads to a higher level,
 * which answers most questions without a walk. An edge against the levels moves what lies on its smaller side.
 */
export class LevelIndex implements ReachabilityIndex {
  private constructor(
    private readonly successors: Adjacency,
    private readonly predecessors: Adjacency,
    private readonly levels: Vector<number>,
  ) {}

  static of(graph: Graph): LevelIndex {
    const successors = new Array<Neighbour | undefined>(graph.size).fill(undefined);
    const predecessors = successors.slice();
    for (const [edge, from] of graph.from.entries()) {
      const to = graph.to[edge]!;
      successors[from] = { step: to, next: successors[from] };
      predecessors[to] = { step: from, next: predecessors[to] };
    }

    const levels = new Array<number>(graph.size);
    for (const [level, step] of graph.sort().order.entries()) levels[step] = level;
    return new LevelIndex(Vector.of(successors), Vector.of(predecessors), Vector.of(levels));
  }

  precedes(first: number, second: number): boolean {
    if (this.levels.get(first)! >= this.levels.get(second)!) return false;
    return this.#smallerSide(first, second) === undefined;
  }

  grow(): LevelIndex {
    const { successors, predecessors, levels } = this;
    return new LevelIndex(successors.push(undefined), predecessors.push(undefined), levels.push(levels.size));
  }

  add(first: number, second: number): LevelIndex | undefined {
    const levels = this.#levelsAllowing(first, second);
    if (!levels) return undefined;
    const successors = this.successors.set(first, { step: second, next: this.successors.get(first) });
    const predecessors = this.predecessors.set(second, { step: first, next: this.predecessors.get(second) });
    return new LevelIndex(successors, predecessors, levels);
  }

  /** Levels under which an edge from `first` to `second` leads upwards, or `undefined` if it would close a cycle. */
  #levelsAllowing(first: number, second: number): Vector<number> | undefined {
    if (first === second) return undefined;
    let { levels } = this;
    const gap = levels.get(first)! - levels.get(second)! + 1;
    if (gap <= 0) return levels;

    const side = this.#smallerSide(second, first);
    if (!side) return undefined;
    const shift = side.has(second) ? gap : -gap;
    for (const step of side) levels = levels.set(step, levels.get(step)! + shift);
    return levels;
  }

  /**
   * Walks forwards from `from` and backwards from `to` by turns. It returns all that one of the walks has reached once
   * that walk is over, or `undefined` if they meet, which means that a path joins the two steps.
   */
  #smallerSide(from: number, to: number): Set<number> | undefined {
    const forwards = new EdgeWalk(this.successors, from);
    const backwards = new EdgeWalk(this.predecessors, to);
    let walk = forwards;
    for (;;) {
      const other = walk === forwards ? backwards : forwards;
      const reached = walk.advance();
      if (reached === undefined) return walk.seen;
      if (other.seen.has(reached)) return undefined;
      walk = other;
    }
  }
}

/** A depth-first walk that goes one edge at a time. */
class EdgeWalk {
  readonly seen: Set<number>;
  readonly #pending: Neighbour[] = [];

  constructor(
    private readonly neighbours: Adjacency,
    start: number,
  ) {
    this.seen = new Set([start]);
    this.#queue(neighbours.get(start));
  }

  /** Follows one more edge and returns where it led, or `undefined` if there is none left. */
  advance(): number | undefined {
    const neighbour = this.#pending.pop();
    if (!neighbour) return undefined;
    const { step, next } = neighbour;
    this.#queue(next);
    if (!this.seen.has(step)) {
      this.seen.add(step);
      this.#queue(this.neighbours.get(step));
    }
    return step;
  }

  #queue(neighbours: Neighbour | undefined): void {
    if (neighbours) this.#pending.push(neighbours);
  }
}
