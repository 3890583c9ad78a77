import type { Account } from "../ground/buffers.js";
import type { StateSpace } from "../ground/state-space.js";
import { OWN_FIELDS, type SearchTree } from "./search-tree.js";

const PARTITION = OWN_FIELDS;

/** Pairs are left out where their tables could take more bytes than this. */
const MOST_BYTES = 2 ** 27;

/**
 * How new a state is among those of its partition (Lipovetzky and Geffner, 2017): 0 if it is the first to hold some
 * atom, 1 if it is the first to hold some pair of atoms, and otherwise 2.
 */
export class Novelty {
  /** By partition: a row of bits for the atoms that were seen, and then one for each atom, of those seen with it. */
  readonly #tables: (Int32Array | undefined)[] = [];
  readonly #rows: number;

  constructor(
    private readonly space: StateSpace,
    private readonly tree: SearchTree,
    private readonly partitions: number,
    private readonly account: Account,
  ) {
    const { basicCount } = space.task;
    this.#rows = 4 * space.width * basicCount * partitions <= MOST_BYTES ? 1 + basicCount : 1;
  }

  /** Rates the space's state, which has this number in the tree. Keys sort by novelty, and then by partition. */
  keyOf(state: number, partition: number): number {
    const { nodes, registry } = this.tree;
    const parent = this.tree.parentOf(state);
    nodes.set(state, PARTITION, partition);
    const known =
      parent >= 0 && nodes.get(parent, PARTITION) === partition ? registry.states.pageOf(parent) : undefined;
    return this.#rate(partition, known, registry.states.offsetOf(parent)) * this.partitions + partition;
  }

  /** Pairs that the parent has, at `offset` of its page, were recorded with it. */
  #rate(partition: number, parent: Int32Array | undefined, offset: number): number {
    const { packed, width } = this.space;
    const table = this.#tables[partition] ?? this.#addTable(partition);
    let novelty = 2;
    for (let word = 0; word < width; word++) {
      if ((packed[word]! & ~table[word]!) !== 0) novelty = 0;
      table[word]! |= packed[word]!;
    }
    for (let word = 0; word < width && this.#rows > 1; word++) {
      for (let added = packed[word]! & ~(parent ? parent[offset + word]! : 0); added !== 0; added &= added - 1)
        if (this.#pairUp((word << 5) + 31 - Math.clz32(added & -added), table) && novelty === 2) novelty = 1;
    }
    return novelty;
  }

  #pairUp(atom: number, table: Int32Array): boolean {
    const { packed, width } = this.space;
    let found = false;
    for (let word = 0, row = (1 + atom) * width; word < width; word++) {
      for (let fresh = packed[word]! & ~table[row + word]!; fresh !== 0; fresh &= fresh - 1) {
        table[((word << 5) + 32 - Math.clz32(fresh & -fresh)) * width + (atom >> 5)]! |= 1 << atom;
        found = true;
      }
      table[row + word]! |= packed[word]!;
    }
    return found;
  }

  #addTable(partition: number): Int32Array {
    this.account.claim(4 * this.#rows * this.space.width);
    while (this.#tables.length <= partition) this.#tables.push(undefined);
    return (this.#tables[partition] = new Int32Array(this.#rows * this.space.width));
  }
}
