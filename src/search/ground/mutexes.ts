import { Pace, type Work } from "../../terms/work.js";
import type { Account } from "./buffers.js";
import type { GroundTask } from "./ground-task.js";
import { atomOf, isPositive } from "./literals.js";

/**
 * Pairs of basic atoms that are never true together, by the h² fixed point (Haslum and Geffner, 2000). Negative and
 * derived preconditions, effect conditions and conditional removals are ignored, which can only hide a mutex.
 */
export class Mutexes {
  readonly width: number;
  /** By operator: 1 if its preconditions can hold together. */
  readonly usable: Uint8Array;
  /** For each atom a row of bits: the atoms that can be true with it. One more row has all reachable atoms. */
  readonly #rows: Int32Array;

  private constructor(private readonly task: GroundTask) {
    this.width = Math.ceil(task.basicCount / 32);
    this.usable = new Uint8Array(task.operatorCount);
    this.#rows = new Int32Array((task.basicCount + 1) * this.width);
  }

  /** The words that one pass over the operators reads, as a measure of the cost of `of`. */
  static effortFor({ basicCount, preconditions, effects }: GroundTask): number {
    return Math.ceil(basicCount / 32) * (basicCount + preconditions.items.length + effects.items.length);
  }

  static *of(task: GroundTask, account: Account): Work<Mutexes> {
    account.claim((task.basicCount * task.basicCount) / 8);
    const mutexes = new Mutexes(task);
    const together = new Int32Array(mutexes.width);
    for (const atom of task.initial) together[atom >> 5]! |= 1 << atom;
    for (const atom of task.initial) mutexes.#join(atom, together);
    const pace = new Pace(20_000);
    for (let changed = true; changed;) {
      changed = false;
      for (let operator = 0; operator < task.operatorCount; operator++) {
        if (pace.due(5 + mutexes.width)) yield;
        if (!mutexes.#before(operator, together)) continue;
        mutexes.usable[operator] = 1;
        changed = mutexes.#apply(operator, together) || changed;
      }
    }
    return mutexes;
  }

  areMutex(first: number, second: number): boolean {
    return ((this.#rows[first * this.width + (second >> 5)]! >> second) & 1) === 0;
  }

  /** The bits of the atoms that cannot be true throughout the operator, by its preconditions or by what it adds. */
  excludedBy(operator: number): Int32Array {
    const together = new Int32Array(this.width);
    this.#before(operator, together);
    for (const literal of this.task.effects.at(operator))
      if (isPositive(literal)) this.#meet(atomOf(literal), together);
    return together.map((bits) => ~bits);
  }

  /** Fills `together` with the atoms that can be true with all preconditions, and tells whether those are among them. */
  #before(operator: number, together: Int32Array): boolean {
    const { preconditions, basicCount } = this.task;
    for (let word = 0; word < this.width; word++) together[word] = this.#rows[basicCount * this.width + word]!;
    for (let at = preconditions.starts[operator]!; at < preconditions.starts[operator + 1]!; at++) {
      const atom = atomOf(preconditions.items[at]!);
      if (!isPositive(preconditions.items[at]!) || atom >= basicCount) continue;
      if (((together[atom >> 5]! >> atom) & 1) === 0) return false;
      this.#meet(atom, together);
    }
    return true;
  }

  #meet(atom: number, together: Int32Array): void {
    for (let word = 0, row = atom * this.width; word < this.width; word++) together[word]! &= this.#rows[row + word]!;
  }

  #apply(operator: number, together: Int32Array): boolean {
    const { effects, firstConditional, conditionalEffects } = this.task;
    const [from, to] = [effects.starts[operator]!, effects.starts[operator + 1]!];
    const conditionals = firstConditional[operator + 1]! - firstConditional[operator]!;
    const literalAt = (at: number) =>
      at < to ? effects.items[at]! : conditionalEffects[firstConditional[operator]! + at - to]!;
    for (let at = from; at < to + conditionals; at++) {
      const atom = atomOf(literalAt(at));
      if (isPositive(literalAt(at))) together[atom >> 5]! |= 1 << atom;
      else if (at < to) together[atom >> 5]! &= ~(1 << atom);
    }
    let changed = false;
    for (let at = from; at < to + conditionals; at++)
      if (isPositive(literalAt(at))) changed = this.#join(atomOf(literalAt(at)), together) || changed;
    return changed;
  }

  #join(atom: number, together: Int32Array): boolean {
    const [rows, { width }] = [this.#rows, this];
    let changed = false;
    rows[this.task.basicCount * width + (atom >> 5)]! |= 1 << atom;
    for (let word = 0; word < width; word++) {
      for (let fresh = together[word]! & ~rows[atom * width + word]!; fresh !== 0; fresh &= fresh - 1) {
        rows[((word << 5) + 31 - Math.clz32(fresh & -fresh)) * width + (atom >> 5)]! |= 1 << atom;
        changed = true;
      }
      rows[atom * width + word]! |= together[word]!;
    }
    return changed;
  }
}
