import type { MemoryAccount } from "../../support/memory-account.js";
import { RecordTable } from "../../support/record-table.js";
import type { StateSpace } from "../state-space/state-space.js";
import { OWN_FIELDS, type SearchTree } from "../state-space/search-tree.js";

/** In the tree: one more than the partition in whose table a state's pairs are, or 0. */
const PAIRED_IN = OWN_FIELDS;
/** Most partitions are left at once, so one gets its table of pairs only after this many states. */
const VISITS_BEFORE_PAIRS = 30;
/** No further table is made once they take this many bytes. */
const MOST_BYTES = 2 ** 27;

/**
 * How new a state is among those of its partition (Lipovetzky and Geffner, 2017): 0 if it is the first to hold some
 * atom, 1 if it is the first to hold some pair of atoms, and otherwise 2.
 */
export class Novelty {
  /** By partition: its row in `atoms` plus one, and how many states it has had. */
  readonly #rows: Int32Array;
  readonly #visits: Int32Array;
  /** A bit for each atom that a partition has seen. */
  readonly #atoms: RecordTable;
  /** By partition: for each atom a row of bits, of those that were seen with it. */
  readonly #pairs = new Map<number, Int32Array>();

  constructor(
    private readonly space: StateSpace,
    private readonly tree: SearchTree,
    private readonly partitions: number,
    private readonly account: MemoryAccount,
  ) {
    this.#rows = new Int32Array(partitions);
    this.#visits = new Int32Array(partitions);
    this.#atoms = new RecordTable(space.width, account);
  }

  /** Rates the space's state, which has this number in the tree. Keys sort by novelty, and then by partition. */
  keyOf(state: number, partition: number): number {
    const hasNewAtom = this.#recordAtoms(partition);
    const table = ++this.#visits[partition]! > VISITS_BEFORE_PAIRS ? this.#tableOf(partition) : undefined;
    const hasNewPair = table !== undefined && this.#recordPairs(state, partition, table);
    return (hasNewAtom ? 0 : hasNewPair ? 1 : 2) * this.partitions + partition;
  }

  #recordAtoms(partition: number): boolean {
    const { packed, width } = this.space;
    const row = (this.#rows[partition] ||= this.#atoms.add() + 1) - 1;
    const seen = this.#atoms.pageOf(row);
    let fresh = 0;
    for (let word = 0, offset = this.#atoms.offsetOf(row); word < width; word++) {
      fresh |= packed[word]! & ~seen[offset + word]!;
      seen[offset + word]! |= packed[word]!;
    }
    return fresh !== 0;
  }

  /** Pairs that the parent has are skipped if they were recorded with it. */
  #recordPairs(state: number, partition: number, table: Int32Array): boolean {
    const { packed, width } = this.space;
    const { nodes, registry } = this.tree;
    const parent = this.tree.parentOf(state);
    const inherits = parent >= 0 && nodes.get(parent, PAIRED_IN) === partition + 1;
    nodes.set(state, PAIRED_IN, partition + 1);
    let found = false;
    for (let word = 0; word < width; word++) {
      for (
        let added = packed[word]! & ~(inherits ? registry.states.get(parent, word) : 0);
        added !== 0;
        added &= added - 1
      )
        found = this.#pairUp((word << 5) + 31 - Math.clz32(added & -added), table) || found;
    }
    return found;
  }

  #pairUp(atom: number, table: Int32Array): boolean {
    const { packed, width } = this.space;
    let found = false;
    for (let word = 0, row = atom * width; word < width; word++) {
      for (let fresh = packed[word]! & ~table[row + word]!; fresh !== 0; fresh &= fresh - 1) {
        table[((word << 5) + 31 - Math.clz32(fresh & -fresh)) * width + (atom >> 5)]! |= 1 << atom;
        found = true;
      }
      table[row + word]! |= packed[word]!;
    }
    return found;
  }

  #tableOf(partition: number): Int32Array | undefined {
    const words = this.space.task.basicCount * this.space.width;
    // One table must also be quick to fill, which rules out tasks with over about 4,000 atoms.
    if (!this.#pairs.has(partition) && 4 * words * Math.max(64, this.#pairs.size + 1) <= MOST_BYTES) {
      this.account.claim(4 * words);
      this.#pairs.set(partition, new Int32Array(words));
    }
    return this.#pairs.get(partition);
  }
}
