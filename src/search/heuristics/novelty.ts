import { BitMatrix, lowestMember, withoutLowestBit } from "../../support/bit-set.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { RecordTable } from "../../support/record-table.js";
import { NO_STATE, type SearchTree } from "../state-space/search-tree.js";
import type { StateSpace } from "../state-space/state-space.js";

/** How many extra fields novelty needs in the search tree. */
export const NOVELTY_FIELDS = 1;
/** That field: one more than the partition in whose table the state's pairs are, or 0 if they are in none. */
const PAIRS_RECORDED_IN = 0;

/** The degrees of novelty. */
const NEW_ATOM = 0;
const NEW_PAIR = 1;
const NOT_NOVEL = 2;

const NO_ROW = -1;
/** Most partitions are left at once, so one gets its table of pairs only after this many states. */
const STATES_BEFORE_PAIRS = 30;
/** No further table of pairs is made once they would take more than this together. */
const MOST_BYTES = 2 ** 27;
/** One table must also be quick to fill, which rules out tasks with over about 4,000 atoms. */
const MOST_BYTES_PER_TABLE = 2 ** 21;

/**
 * How new a state is among those of its partition (Lipovetzky and Geffner, 2017). It is most novel if it is the first
 * to hold some atom, and next most if it is the first to hold some pair of atoms. A partition is the states that have
 * one value of some heuristic, so preferring novel states spreads a search out where that heuristic is flat.
 */
export class Novelty {
  /** By partition: its row in `seenAtoms` or `NO_ROW`, and how many states it has had. */
  readonly #rows: Int32Array;
  readonly #stateCounts: Int32Array;
  /** Bit sets of the atoms that a partition has seen. */
  readonly #seenAtoms: RecordTable;
  /** By partition: for each atom a row, of the atoms that were seen with it. */
  readonly #seenPairs = new Map<number, BitMatrix>();

  constructor(
    private readonly space: StateSpace,
    private readonly tree: SearchTree,
    private readonly partitionCount: number,
    private readonly account: MemoryAccount,
  ) {
    this.#rows = new Int32Array(partitionCount).fill(NO_ROW);
    this.#stateCounts = new Int32Array(partitionCount);
    this.#seenAtoms = new RecordTable(space.width, account);
  }

  /**
   * Rates and records the space's state, which has this number in the tree. Keys sort by novelty, then by partition.
   */
  keyOf(state: number, partition: number): number {
    this.#stateCounts[partition]!++;
    const hasNewAtom = this.#recordAtoms(partition);
    const hasNewPair = this.#recordPairs(state, partition);

    let novelty = NOT_NOVEL;
    if (hasNewAtom) novelty = NEW_ATOM;
    else if (hasNewPair) novelty = NEW_PAIR;
    return novelty * this.partitionCount + partition;
  }

  /** Returns whether any atom was new. */
  #recordAtoms(partition: number): boolean {
    const { packed, width } = this.space;
    if (this.#rows[partition] === NO_ROW) this.#rows[partition] = this.#seenAtoms.add();
    const row = this.#rows[partition]!;
    const seen = this.#seenAtoms.pageOf(row);
    const offset = this.#seenAtoms.offsetOf(row);

    let newAtoms = 0;
    for (let word = 0; word < width; word++) {
      newAtoms |= packed[word]! & ~seen[offset + word]!;
      seen[offset + word]! |= packed[word]!;
    }
    return newAtoms !== 0;
  }

  /**
   * Returns whether any pair was new. If the parent's pairs are in the same table, only atoms that it lacks can give
   * one.
   */
  #recordPairs(state: number, partition: number): boolean {
    const table = this.#pairTableOf(partition);
    if (table === undefined) return false;

    const { tree } = this;
    const { packed, width } = this.space;
    const parent = tree.parentOf(state);
    const isParentRecorded = parent !== NO_STATE && tree.getExtra(parent, PAIRS_RECORDED_IN) === partition + 1;
    tree.setExtra(state, PAIRS_RECORDED_IN, partition + 1);

    let hasNewPair = false;
    for (let word = 0; word < width; word++) {
      const recorded = isParentRecorded ? tree.registry.states.get(parent, word) : 0;
      for (let bits = packed[word]! & ~recorded; bits !== 0; bits = withoutLowestBit(bits)) {
        if (this.#recordPairsOf(lowestMember(word, bits), table)) hasNewPair = true;
      }
    }
    return hasNewPair;
  }

  /** Pairs one atom with all of the state's, in its row and in theirs, and returns whether any pair was new. */
  #recordPairsOf(atom: number, table: BitMatrix): boolean {
    const { packed, width } = this.space;
    const { words } = table;
    const row = table.offsetOf(atom);
    let hasNewPair = false;
    for (let word = 0; word < width; word++) {
      for (let bits = packed[word]! & ~words[row + word]!; bits !== 0; bits = withoutLowestBit(bits)) {
        table.add(lowestMember(word, bits), atom);
        hasNewPair = true;
      }
      words[row + word]! |= packed[word]!;
    }
    return hasNewPair;
  }

  /** The partition's table of pairs, which is made if it is due and there is room for it. */
  #pairTableOf(partition: number): BitMatrix | undefined {
    if (this.#stateCounts[partition]! <= STATES_BEFORE_PAIRS) return undefined;
    const known = this.#seenPairs.get(partition);
    if (known) return known;

    const { task, width } = this.space;
    const bytes = 4 * task.basicCount * width;
    if (bytes > MOST_BYTES_PER_TABLE || bytes * (this.#seenPairs.size + 1) > MOST_BYTES) return undefined;
    this.account.claim(bytes);
    const table = new BitMatrix(task.basicCount, width);
    this.#seenPairs.set(partition, table);
    return table;
  }
}
