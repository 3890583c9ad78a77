import { BitMatrix, maskOf, wordOf, wordsFor } from "../../support/bit-set.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { Pace, type Work } from "../../support/work.js";
import type { RelaxedTask } from "./relaxed-task.js";

/** Where a proposition stands in the propagation. */
const UNSEEN = 0;
/** It is queued for the first time, so its consumers have yet to count it as reached. */
const NEW = 1;
/** It is not queued. */
const IDLE = 2;
/** It is queued again, because its label has shrunk. */
const CHANGED = 3;

const NO_BIT = -1;

/**
 * For each proposition a label: the propositions that every relaxed plan for it passes through (Zhu and Givan, 2003).
 * An operator's label is the union of those of its preconditions. A proposition's label is itself, and what the labels
 * of all its achievers have in common. Labels shrink as further achievers are reached, until none changes.
 *
 * A landmark of the goal is in every relaxed plan, so only the `candidates` from one such plan are tracked, a bit each.
 */
export class LandmarkLabels {
  /** A row for each proposition. */
  readonly #labels: BitMatrix;
  /** By proposition: its bit in a label, or `NO_BIT` if it is no candidate. */
  readonly #bits: Int32Array;
  /** By proposition: where it stands in the propagation. */
  readonly #statuses: Uint8Array;
  /** The label of the operator that is being applied. */
  readonly #operatorLabel: Int32Array;

  private constructor(
    private readonly relaxed: RelaxedTask,
    private readonly candidates: readonly number[],
  ) {
    const width = wordsFor(candidates.length);
    this.#labels = new BitMatrix(relaxed.propositionCount, width);
    this.#bits = new Int32Array(relaxed.propositionCount).fill(NO_BIT);
    this.#statuses = new Uint8Array(relaxed.propositionCount);
    this.#operatorLabel = new Int32Array(width);
    for (let bit = 0; bit < candidates.length; bit++) this.#bits[candidates[bit]!] = bit;
  }

  /** The words that one pass reads and writes, as a measure of the cost of `of`. */
  static effortFor({ preconditions, effects, propositionCount }: RelaxedTask, candidateCount: number): number {
    return wordsFor(candidateCount) * (propositionCount + preconditions.items.length + effects.items.length);
  }

  /** `initial` has the propositions of the start. */
  static *of(
    relaxed: RelaxedTask,
    initial: Int32Array,
    candidates: readonly number[],
    account: MemoryAccount,
  ): Work<LandmarkLabels> {
    account.claim(4 * wordsFor(candidates.length) * relaxed.propositionCount);
    const labels = new LandmarkLabels(relaxed, candidates);
    yield* labels.#propagate(initial);
    return labels;
  }

  /** Whether `proposition` is known to be out of reach without `landmark`. */
  requires(proposition: number, landmark: number): boolean {
    const bit = this.#bits[landmark]!;
    return bit >= 0 && this.#labels.has(proposition, bit);
  }

  landmarksOf(proposition: number): number[] {
    return this.candidates.filter((candidate) => this.requires(proposition, candidate));
  }

  *#propagate(initial: Int32Array): Work {
    const { consumers, preconditionCounts } = this.relaxed;
    const statuses = this.#statuses;
    const unreachedCounts = preconditionCounts.slice();
    const queue = [...initial];
    for (const proposition of initial) {
      statuses[proposition] = NEW;
      this.#addToOwnLabel(proposition);
    }

    const pace = new Pace(30_000);
    const workPerOperator = 10 + 4 * this.#labels.width;
    // The queue grows while this loop runs over it.
    for (const proposition of queue) {
      const isNew = statuses[proposition] === NEW;
      statuses[proposition] = IDLE;
      if (pace.due(10 + consumers.lengthOf(proposition))) yield;

      for (let at = consumers.starts[proposition]!; at < consumers.starts[proposition + 1]!; at++) {
        const operator = consumers.items[at]!;
        if (isNew) unreachedCounts[operator]!--;
        if (unreachedCounts[operator]! > 0) continue;
        this.#computeOperatorLabel(operator);
        this.#updateEffects(operator, queue);
        if (pace.due(workPerOperator)) yield;
      }
    }
  }

  #computeOperatorLabel(operator: number): void {
    const { starts, items } = this.relaxed.preconditions;
    const { words, width } = this.#labels;
    const union = this.#operatorLabel;
    for (let word = 0; word < width; word++) union[word] = 0;
    for (let at = starts[operator]!; at < starts[operator + 1]!; at++) {
      const row = this.#labels.offsetOf(items[at]!);
      for (let word = 0; word < width; word++) union[word]! |= words[row + word]!;
    }
  }

  /** Passes the operator's label on to its effects, and queues those that are new or have changed. */
  #updateEffects(operator: number, queue: number[]): void {
    const { starts, items } = this.relaxed.effects;
    const statuses = this.#statuses;
    for (let at = starts[operator]!; at < starts[operator + 1]!; at++) {
      const effect = items[at]!;
      if (statuses[effect] === UNSEEN) {
        this.#labels.setRow(effect, this.#operatorLabel);
        this.#addToOwnLabel(effect);
        statuses[effect] = NEW;
        queue.push(effect);
        continue;
      }

      const hasShrunk = this.#intersectWithOperatorLabel(effect);
      if (hasShrunk && statuses[effect] === IDLE) {
        statuses[effect] = CHANGED;
        queue.push(effect);
      }
    }
  }

  /** A proposition stays in its own label. It returns whether the label has lost anything. */
  #intersectWithOperatorLabel(proposition: number): boolean {
    const { words, width } = this.#labels;
    const operatorLabel = this.#operatorLabel;
    const row = this.#labels.offsetOf(proposition);
    const ownBit = this.#bits[proposition]!;
    const ownWord = wordOf(ownBit);
    let lost = 0;
    for (let word = 0; word < width; word++) {
      let kept = operatorLabel[word]!;
      if (word === ownWord) kept |= maskOf(ownBit);
      lost |= words[row + word]! & ~kept;
      words[row + word]! &= kept;
    }
    return lost !== 0;
  }

  #addToOwnLabel(proposition: number): void {
    const bit = this.#bits[proposition]!;
    if (bit !== NO_BIT) this.#labels.add(proposition, bit);
  }
}
