import { Pace, type Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import type { GroundTask } from "./ground-task.js";
import { atomOf, isPositive } from "./literals.js";

/**
 * Pairs of basic atoms that are never true together, by the h² fixed point (Haslum and Geffner, 2000). Negative and
 * derived preconditions, effect conditions and conditional removals are ignored, which can only hide a mutex.
 *
 * A row of bits is split into at most 32 blocks, and each row notes which blocks have changed lately. An operator
 * that has been applied before looks only at those.
 */
export class Mutexes {
  /** By operator: 1 if its preconditions can hold together. */
  readonly usable: Uint8Array;
  readonly #width: number;
  readonly #blockShift: number;
  /** For each atom a row: the atoms that can be true with it. One more row has all reachable atoms. */
  readonly #rows: Int32Array;
  /** By row: the blocks that have changed in this pass, and those that have in this pass or the last. */
  readonly #changed: Int32Array;
  readonly #recent: Int32Array;
  /** The rows of the current operator's preconditions, and the atoms that it adds. */
  readonly #needs: Int32Array;
  readonly #adds: Int32Array;
  #needCount = 0;
  #addCount = 0;
  /** The bits that the current operator clears, and those that it sets. */
  readonly #removed: Int32Array;
  readonly #added: Int32Array;

  private constructor(private readonly task: GroundTask) {
    const rows = task.basicCount + 1;
    this.#width = Math.ceil(task.basicCount / 32);
    this.#blockShift = Math.max(0, Math.ceil(Math.log2(this.#width / 32)));
    this.usable = new Uint8Array(task.operatorCount);
    this.#rows = new Int32Array(rows * this.#width);
    this.#changed = new Int32Array(rows);
    this.#recent = new Int32Array(rows);
    this.#needs = new Int32Array(rows);
    this.#adds = new Int32Array(rows);
    this.#removed = new Int32Array(this.#width);
    this.#added = new Int32Array(this.#width);
  }

  /** The words that one full pass over the operators reads, as a measure of the cost of `of`. */
  static effortFor({ basicCount, preconditions, effects }: GroundTask): number {
    return Math.ceil(basicCount / 32) * (8 * basicCount + preconditions.items.length + effects.items.length);
  }

  static *of(task: GroundTask, account: MemoryAccount): Work<Mutexes> {
    account.claim((task.basicCount * task.basicCount) / 8);
    const mutexes = new Mutexes(task);
    const start = new Int32Array(mutexes.#width);
    for (const atom of task.initial) start[atom >> 5]! |= 1 << atom;
    for (const atom of [...task.initial, task.basicCount]) mutexes.#rows.set(start, atom * mutexes.#width);
    const pace = new Pace(30_000);
    do {
      mutexes.#recent.set(mutexes.#changed);
      mutexes.#changed.fill(0);
      for (let operator = 0; operator < task.operatorCount; operator++) if (pace.due(mutexes.#apply(operator))) yield;
    } while (mutexes.#changed.some((blocks) => blocks !== 0));
    return mutexes;
  }

  areMutex(first: number, second: number): boolean {
    return ((this.#rows[first * this.#width + (second >> 5)]! >> second) & 1) === 0;
  }

  /** The bits of the atoms that cannot be true throughout the operator, by its preconditions or by what it adds. */
  excludedBy(operator: number): Int32Array {
    const { preconditions, effects, basicCount } = this.task;
    const excluded = new Int32Array(this.#width);
    for (const literal of [...preconditions.at(operator), ...effects.at(operator)]) {
      if (!isPositive(literal) || atomOf(literal) >= basicCount) continue;
      for (let word = 0; word < this.#width; word++)
        excluded[word]! |= ~this.#rows[atomOf(literal) * this.#width + word]!;
    }
    return excluded;
  }

  /** Pairs what the operator adds with all that can be true beside its preconditions. It returns the work done. */
  #apply(operator: number): number {
    const blocks = this.#readNeeds(operator);
    if (blocks === 0) return 5;
    this.usable[operator] = 1;
    this.#markEffects(operator, true);
    const rows = this.#rows;
    const width = this.#width;
    const needs = this.#needs;
    const adds = this.#adds;
    let work = 20;
    for (let left = blocks; left !== 0; left &= left - 1) {
      const first = (31 - Math.clz32(left & -left)) << this.#blockShift;
      for (let word = first, end = Math.min(width, first + (1 << this.#blockShift)); word < end; word++) {
        let together = ~this.#removed[word]!;
        for (let index = 0; index < this.#needCount; index++) together &= rows[needs[index]! * width + word]!;
        together |= this.#added[word]!;
        for (let index = 0; index < this.#addCount && together !== 0; index++) {
          const fresh = together & ~rows[adds[index]! * width + word]!;
          if (fresh !== 0) work += this.#pair(adds[index]!, word, fresh);
        }
        work += 4;
      }
    }
    this.#markEffects(operator, false);
    return work;
  }

  /** Fills `needs`, and returns the blocks to look at: none while the preconditions cannot hold together. */
  #readNeeds(operator: number): number {
    const { preconditions, basicCount } = this.task;
    const isNew = this.usable[operator] === 0;
    let blocks = 0;
    this.#needCount = 0;
    for (let at = preconditions.starts[operator]!; at < preconditions.starts[operator + 1]!; at++) {
      const atom = atomOf(preconditions.items[at]!);
      if (!isPositive(preconditions.items[at]!) || atom >= basicCount) continue;
      this.#needs[this.#needCount++] = atom;
      for (let index = 0; isNew && index < this.#needCount; index++)
        if (this.areMutex(atom, this.#needs[index]!)) return 0;
      blocks |= this.#recent[atom]!;
    }
    if (this.#needCount === 0) blocks = this.#recent[(this.#needs[this.#needCount++] = basicCount)]!;
    return isNew ? -1 : blocks;
  }

  #markEffects(operator: number, on: boolean): void {
    const { effects, firstConditional, conditionalEffects } = this.task;
    this.#addCount = 0;
    for (let at = effects.starts[operator]!; at < effects.starts[operator + 1]!; at++)
      this.#mark(effects.items[at]!, on);
    for (let effect = firstConditional[operator]!; effect < firstConditional[operator + 1]!; effect++)
      if (isPositive(conditionalEffects[effect]!)) this.#mark(conditionalEffects[effect]!, on);
  }

  #mark(literal: number, on: boolean): void {
    const atom = atomOf(literal);
    const bits = isPositive(literal) ? this.#added : this.#removed;
    if (on && isPositive(literal) && ((bits[atom >> 5]! >> atom) & 1) === 0) this.#adds[this.#addCount++] = atom;
    bits[atom >> 5] = on ? bits[atom >> 5]! | (1 << atom) : 0;
  }

  #pair(atom: number, word: number, fresh: number): number {
    let work = 0;
    this.#set(atom, word, fresh);
    if (word === atom >> 5 && (fresh >> atom) & 1) this.#set(this.task.basicCount, word, 1 << atom);
    for (let left = fresh; left !== 0; left &= left - 1, work += 2)
      this.#set((word << 5) + 31 - Math.clz32(left & -left), atom >> 5, 1 << atom);
    return work;
  }

  #set(row: number, word: number, bits: number): void {
    const block = 1 << (word >> this.#blockShift);
    this.#rows[row * this.#width + word]! |= bits;
    this.#changed[row]! |= block;
    this.#recent[row]! |= block;
  }
}
