import { inPieces, type Work } from "../../support/work.js";
import { MemoryShare, type MemoryAccount } from "../../support/memory-account.js";
import { tabulate } from "../../support/counting-sort.js";
import { LandmarkCut } from "./landmark-cut.js";
import { RecordTable } from "../../support/record-table.js";
import type { RelaxedTask } from "./relaxed-task.js";
import type { StateSpace } from "../state-space/state-space.js";

/** A state without stored cuts. */
export const NO_CUTS = -1;

/**
 * LM-cut that starts from the parent's cuts (Pommerening and Helmert, 2013). A cut of the parent that lacks the
 * operator to the child is still a landmark there, so only a few new ones have to be found. Both cuts and sets of cuts
 * are runs in one pool: a cut is its cost, its size and its operators, and a set is its size and its cuts.
 */
export class IncrementalCut {
  /** The cuts of the state that was evaluated last. */
  cuts = NO_CUTS;
  readonly #finder: LandmarkCut;
  readonly #costs: Int32Array;
  /** By operator: the cost of the cuts that it is in, for the set that was last passed to `weigh`. */
  readonly #shares: Int32Array;
  readonly #share: MemoryShare;
  readonly #pool: RecordTable;
  readonly #kept: number[] = [];
  #keptCount = 0;

  private constructor(
    /** The heuristic works in whole numbers. Costs are multiplied by this and rounded down, which keeps it admissible. */
    readonly scale: number,
    costs: Int32Array,
    finder: LandmarkCut,
    account: MemoryAccount,
    private readonly mostBytes: number,
  ) {
    this.#costs = costs;
    this.#shares = new Int32Array(costs.length);
    this.#finder = finder;
    this.#share = new MemoryShare(account);
    this.#pool = new RecordTable(1, this.#share);
  }

  /** Once the pool has `mostBytes`, nothing more is stored, and new states are evaluated from scratch. */
  static *of(relaxed: RelaxedTask, account: MemoryAccount, mostBytes: number): Work<IncrementalCut> {
    const { costs } = relaxed.task;
    let [dearest, whole] = [0, true];
    yield* inPieces(costs.length, (from, to) => {
      for (let operator = from; operator < to; operator++) {
        dearest = Math.max(dearest, costs[operator]!);
        whole &&= Number.isInteger(costs[operator]);
      }
    });
    const room = 2 ** Math.min(1000, Math.floor(Math.log2(2 ** 29 / (dearest || 1) / relaxed.propositionCount)));
    const scale = whole ? Math.min(1, room) : room;
    const scaled = yield* tabulate(costs.length, (operator) => Math.floor(costs[operator]! * scale));
    return new IncrementalCut(scale, scaled, yield* LandmarkCut.of(relaxed, account), account, mostBytes);
  }

  /** The estimate for the space's state, which `operator` leads to from a state with the given cuts, or -1 for a dead end. */
  *evaluate(space: StateSpace, inherited: number, operator: number): Work<number> {
    const finder = this.#finder;
    const pool = this.#pool;
    const storing = this.#share.bytes < this.mostBytes;
    finder.remainingCosts.set(this.#costs);
    let estimate = this.#inherit(inherited, operator);
    if (!finder.begin(space)) return -1;
    if (this.#costs.length > 50_000) yield;
    for (let cost = finder.nextCut(), rounds = 1; cost > 0; cost = finder.nextCut(), rounds++) {
      estimate += cost;
      if (storing) {
        this.#kept[this.#keptCount++] = pool.count;
        this.#store(cost);
        this.#store(finder.cutSize);
        for (let index = 0; index < finder.cutSize; index++) this.#store(finder.cut[index]!);
      }
      if (rounds * this.#costs.length > 50_000) yield;
    }
    this.cuts = storing ? pool.count : NO_CUTS;
    if (storing) this.#store(this.#keptCount);
    for (let index = 0; storing && index < this.#keptCount; index++) this.#store(this.#kept[index]!);
    return estimate;
  }

  /** Prepares `shareOf` for a state's cuts. */
  weigh(cuts: number): void {
    const pool = this.#pool;
    if (cuts === NO_CUTS) return this.#shares.set(this.#costs);
    this.#shares.fill(0);
    for (let index = pool.get(cuts, 0); index > 0; index--) {
      const cut = pool.get(cuts + index, 0);
      const cost = pool.get(cut, 0);
      for (let at = cut + 2, end = at + pool.get(cut + 1, 0); at < end; at++) this.#shares[pool.get(at, 0)]! += cost;
    }
  }

  /** The most that an operator can take off the estimate. */
  shareOf(operator: number): number {
    return this.#shares[operator]!;
  }

  #inherit(cuts: number, operator: number): number {
    const pool = this.#pool;
    const { remainingCosts: remaining } = this.#finder;
    let estimate = 0;
    this.#keptCount = 0;
    for (let index = cuts === NO_CUTS ? 0 : pool.get(cuts, 0); index > 0; index--) {
      const cut = pool.get(cuts + index, 0);
      const end = cut + 2 + pool.get(cut + 1, 0);
      let at = cut + 2;
      while (at < end && pool.get(at, 0) !== operator) at++;
      if (at < end) continue;
      const cost = pool.get(cut, 0);
      for (at = cut + 2; at < end; at++) remaining[pool.get(at, 0)]! -= cost;
      estimate += cost;
      this.#kept[this.#keptCount++] = cut;
    }
    return estimate;
  }

  #store(word: number): void {
    this.#pool.set(this.#pool.add(), 0, word);
  }
}
