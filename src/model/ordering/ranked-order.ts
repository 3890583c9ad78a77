import { EveError } from "../../support/errors.js";
import type { Graph, Pair } from "../../support/graph.js";
import { Pace, type Work } from "../../support/work.js";

const NO_BITS = new Int32Array(0);
/** One gigabyte of closure, which takes more than 100,000 steps in long independent chains. */
const MAX_WORDS = 2 ** 28;

/**
 * The 32-bit word that holds the bit of a rank. A shift by the rank itself finds the bit, as shifts count modulo 32.
 */
function wordOf(rank: number): number {
  return rank >> 5;
}

/** Whether a rank is in a row of bits whose first word is `firstWord`. */
function hasBit(bits: Int32Array, firstWord: number, rank: number): boolean {
  const word = wordOf(rank) - firstWord;
  return word >= 0 && word < bits.length && ((bits[word]! >>> rank) & 1) === 1;
}

/**
 * The transitive closure of a finished ordering. Each node has a rank, which is its place in one valid order.
 *
 * A rank keeps a floor, below which every rank comes before it, and bits only from there to its last ancestor. A chain,
 * or steps with no orderings at all, therefore need no bits.
 */
export class RankedOrder {
  /** By rank: the node. */
  readonly nodes: readonly number[];
  /** By node: the rank. */
  readonly rank: Int32Array;
  /** By rank: every lower rank than this is an ancestor. */
  readonly floor: Int32Array;
  /** By rank: this rank and every higher one is a descendant. */
  readonly ceiling: Int32Array;
  /** The edges that do not follow from others, as pairs of nodes. */
  readonly reduction: Pair[] = [];
  /** By rank: the ancestors, starting at the word that holds the floor. */
  readonly #ancestors: Int32Array[] = [];

  private constructor(graph: Graph) {
    this.nodes = graph.sort().order;
    this.rank = new Int32Array(graph.size);
    for (let rank = 0; rank < graph.size; rank++) this.rank[this.nodes[rank]!] = rank;
    this.floor = new Int32Array(graph.size);
    this.ceiling = new Int32Array(graph.size);
  }

  static *of(graph: Graph): Work<RankedOrder> {
    const order = new RankedOrder(graph);
    const pace = new Pace(20_000);
    let totalWords = 0;
    for (const node of order.nodes) {
      const parents = graph.predecessors.at(node).map((parent) => order.rank[parent]!);
      const words = order.#findAncestors(node, parents.sort().reverse());
      totalWords += words;
      if (totalWords > MAX_WORDS) {
        throw new EveError("too-large", `The orderings of these ${graph.size} steps need over 1 GB. Split the plan.`);
      }
      if (pace.due(20 + words * parents.length)) yield;
    }
    order.#findCeilings();
    return order;
  }

  /** Whether the order allows one sequence only. */
  get isTotal(): boolean {
    return this.floor.every((floor, rank) => floor === rank);
  }

  /** Whether rank `first` must come before rank `second`. */
  before(first: number, second: number): boolean {
    const floor = this.floor[second]!;
    return first < floor || hasBit(this.#ancestors[second]!, wordOf(floor), first);
  }

  /**
   * Unites the ancestors of the next node's parents, given as ranks with the latest first. It returns the words kept.
   */
  #findAncestors(node: number, parents: Int32Array): number {
    if (parents.length === 0) {
      this.#ancestors.push(NO_BITS);
      return 0;
    }

    const latestParent = parents[0]!;
    let floor = 0;
    for (const parent of parents) floor = Math.max(floor, this.floor[parent]!);
    const firstWord = wordOf(floor);
    const bits = new Int32Array(wordOf(latestParent) - firstWord + 1);

    for (const parent of parents) {
      // A parent that is an ancestor of a later parent brings nothing new, and its edge follows from others.
      if (parent < floor || hasBit(bits, firstWord, parent)) continue;
      this.reduction.push([this.nodes[parent]!, node]);
      bits[wordOf(parent) - firstWord]! |= 1 << parent;
      const inherited = this.#ancestors[parent]!;
      const offset = wordOf(this.floor[parent]!) - firstWord;
      for (let word = Math.max(0, -offset); word < inherited.length; word++) bits[word + offset]! |= inherited[word]!;
    }

    while (hasBit(bits, firstWord, floor)) floor++;
    this.floor[this.rank[node]!] = floor;
    const kept = floor > latestParent ? NO_BITS : bits.slice(wordOf(floor) - firstWord);
    this.#ancestors.push(kept);
    return kept.length;
  }

  /** A rank is a descendant of everything under its floor, so a ceiling sinks past each rank whose floor is higher. */
  #findCeilings(): void {
    let ceiling = this.nodes.length;
    for (let rank = this.nodes.length - 1; rank >= 0; rank--) {
      while (ceiling > rank + 1 && this.floor[ceiling - 1]! > rank) ceiling--;
      this.ceiling[rank] = ceiling;
    }
  }
}
