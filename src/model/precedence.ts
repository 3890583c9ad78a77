import { EveError } from "../support/errors.js";
import { Pace, finish, type Work } from "../support/work.js";
import type { Graph } from "../support/graph.js";

const NO_BITS = new Int32Array(0);
/** One gigabyte of closure, which takes more than 100,000 steps in long independent chains. */
const MAX_WORDS = 2 ** 28;

/**
 * The transitive closure of an acyclic graph. Nodes are ranked in a valid order. Each keeps a floor, below which every
 * rank is an ancestor, and bits only from there to its last ancestor. A chain, or steps with no orderings at all,
 * therefore need no bits.
 */
export class Precedence {
  /** The nodes by rank. */
  readonly order: readonly number[];
  readonly rank: Int32Array;
  /** By rank: every lower rank than this is an ancestor. */
  readonly floor: Int32Array;
  /** By rank: this rank and every higher one is a descendant. */
  readonly ceiling: Int32Array;
  /** The edges that do not follow from others, as pairs of nodes. */
  readonly reduction: [number, number][] = [];
  /** By rank: the ancestors, starting at the word that holds the floor. */
  readonly #bits: Int32Array[] = [];

  private constructor(graph: Graph) {
    this.order = graph.sort().order;
    this.rank = new Int32Array(graph.size);
    this.order.forEach((node, rank) => (this.rank[node] = rank));
    this.floor = new Int32Array(graph.size);
    this.ceiling = new Int32Array(graph.size);
  }

  static *build(graph: Graph): Work<Precedence> {
    const precedence = new Precedence(graph);
    const pace = new Pace(20_000);
    let words = 0;
    for (const node of precedence.order) {
      const parents = graph.predecessors.at(node).map((parent) => precedence.rank[parent]!);
      const width = precedence.#link(node, parents.sort().reverse());
      if ((words += width) > MAX_WORDS)
        throw new EveError("too-large", `The orderings of these ${graph.size} steps need over 1 GB. Split the plan.`);
      if (pace.due(20 + width * parents.length)) yield;
    }
    // A rank is a descendant of everything under its floor.
    for (let rank = graph.size - 1, bound = graph.size, lowestFloor = graph.size; rank >= 0; rank--) {
      while (bound > rank + 1 && Math.min(lowestFloor, precedence.floor[bound - 1]!) > rank)
        lowestFloor = Math.min(lowestFloor, precedence.floor[--bound]!);
      precedence.ceiling[rank] = bound;
    }
    return precedence;
  }

  static of(graph: Graph): Precedence {
    return finish(Precedence.build(graph));
  }

  /** Whether rank `first` must come before rank `second`. */
  before(first: number, second: number): boolean {
    const floor = this.floor[second]!;
    if (first < floor) return true;
    const [bits, word] = [this.#bits[second]!, (first >> 5) - (floor >> 5)];
    return word < bits.length && ((bits[word]! >>> first) & 1) === 1;
  }

  /** Closes the next rank over its parents, given latest first, and returns how many words that took. */
  #link(node: number, parents: Int32Array): number {
    const rank = this.rank[node]!;
    let floor = parents.reduce((highest, parent) => Math.max(highest, this.floor[parent]!), 0);
    const base = floor >> 5;
    const bits = parents.length === 0 ? NO_BITS : new Int32Array((parents[0]! >> 5) - base + 1);
    const has = (ancestor: number) => (((bits[(ancestor >> 5) - base] ?? 0) >>> ancestor) & 1) === 1;
    for (const parent of parents) {
      if (parent < floor || has(parent)) continue;
      this.reduction.push([this.order[parent]!, node]);
      bits[(parent >> 5) - base]! |= 1 << parent;
      const [inherited, offset] = [this.#bits[parent]!, (this.floor[parent]! >> 5) - base];
      for (let word = Math.max(0, -offset); word < inherited.length; word++) bits[word + offset]! |= inherited[word]!;
    }
    while (has(floor)) floor++;
    this.floor[rank] = floor;
    this.#bits.push(parents.length === 0 || floor > parents[0]! ? NO_BITS : bits.slice((floor >> 5) - base));
    return this.#bits[rank]!.length;
  }
}
