import { Pace, type Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import type { RelaxedTask } from "./relaxed-task.js";

/**
 * For each proposition, those that every relaxed plan for it passes through (Zhu and Givan, 2003): itself, and what all
 * of its achievers need. A landmark of the goal is in every relaxed plan, so only the candidates from one are tracked,
 * a bit each.
 */
export class LandmarkLabels {
  readonly #width: number;
  readonly #labels: Int32Array;
  /** By proposition: its bit, or -1. */
  readonly #bits: Int32Array;

  private constructor(
    private readonly relaxed: RelaxedTask,
    private readonly candidates: readonly number[],
  ) {
    this.#width = Math.ceil(candidates.length / 32);
    this.#labels = new Int32Array(this.#width * relaxed.propositionCount);
    this.#bits = new Int32Array(relaxed.propositionCount).fill(-1);
    candidates.forEach((proposition, bit) => (this.#bits[proposition] = bit));
  }

  /** The words that one pass reads and writes, as a measure of the cost of `of`. */
  static effortFor({ preconditions, effects, propositionCount }: RelaxedTask, candidates: number): number {
    return Math.ceil(candidates / 32) * (propositionCount + preconditions.items.length + effects.items.length);
  }

  static *of(
    relaxed: RelaxedTask,
    initial: Int32Array,
    candidates: readonly number[],
    account: MemoryAccount,
  ): Work<LandmarkLabels> {
    account.claim(4 * Math.ceil(candidates.length / 32) * relaxed.propositionCount);
    const labels = new LandmarkLabels(relaxed, candidates);
    yield* labels.#propagate(initial);
    return labels;
  }

  /** Whether `proposition` cannot be reached without `landmark`. */
  requires(proposition: number, landmark: number): boolean {
    const bit = this.#bits[landmark]!;
    return bit >= 0 && ((this.#labels[proposition * this.#width + (bit >> 5)]! >> bit) & 1) === 1;
  }

  landmarksOf(proposition: number): number[] {
    return this.candidates.filter((candidate) => this.requires(proposition, candidate));
  }

  *#propagate(initial: Int32Array): Work {
    const { consumers, effects, propositionCount, needs } = this.relaxed;
    const [labels, width] = [this.#labels, this.#width];
    const missing = needs.slice();
    const [UNSEEN, NEW, IDLE, CHANGED] = [0, 1, 2, 3];
    const states = new Uint8Array(propositionCount);
    const union = new Int32Array(width);
    const queue = [...initial];
    for (const proposition of initial) {
      states[proposition] = NEW;
      this.#addOwnBit(proposition);
    }
    const pace = new Pace(30_000);
    for (const proposition of queue) {
      const isNew = states[proposition] === NEW;
      states[proposition] = IDLE;
      if (pace.due(10 + consumers.lengthOf(proposition))) yield;
      for (let at = consumers.starts[proposition]!; at < consumers.starts[proposition + 1]!; at++) {
        const operator = consumers.items[at]!;
        if ((isNew ? --missing[operator]! : missing[operator]!) > 0) continue;
        this.#unite(operator, union);
        for (let place = effects.starts[operator]!; place < effects.starts[operator + 1]!; place++) {
          const effect = effects.items[place]!;
          if (states[effect] === UNSEEN) {
            labels.set(union, effect * width);
            this.#addOwnBit(effect);
            states[effect] = NEW;
            queue.push(effect);
          } else if (this.#intersect(effect, union) && states[effect] === IDLE) {
            states[effect] = CHANGED;
            queue.push(effect);
          }
        }
        if (pace.due(10 + 4 * width)) yield;
      }
    }
  }

  #unite(operator: number, union: Int32Array): void {
    const { starts, items } = this.relaxed.preconditions;
    const labels = this.#labels;
    const width = this.#width;
    for (let word = 0; word < width; word++) union[word] = 0;
    for (let at = starts[operator]!; at < starts[operator + 1]!; at++)
      for (let word = 0, row = items[at]! * width; word < width; word++) union[word]! |= labels[row + word]!;
  }

  #intersect(proposition: number, union: Int32Array): boolean {
    const labels = this.#labels;
    const bit = this.#bits[proposition]!;
    let lost = 0;
    for (let word = 0, row = proposition * this.#width; word < this.#width; word++) {
      const kept = word === bit >> 5 ? union[word]! | (1 << bit) : union[word]!;
      lost |= labels[row + word]! & ~kept;
      labels[row + word]! &= kept;
    }
    return lost !== 0;
  }

  #addOwnBit(proposition: number): void {
    const bit = this.#bits[proposition]!;
    if (bit >= 0) this.#labels[proposition * this.#width + (bit >> 5)]! |= 1 << bit;
  }
}
