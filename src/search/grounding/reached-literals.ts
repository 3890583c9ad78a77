import { IntBuffer } from "../../support/int-buffer.js";
import { LinkedCells, NO_CELL } from "../../support/linked-cells.js";
import type { MemoryAccount } from "../../support/memory-account.js";

/** In place of a literal's list of waiters: it has been reached, so nothing waits for it. */
const REACHED = -2;

/** A waiter is the offset of these two words. */
const MISSING_COUNT = 0;
const TARGET = 1;

/**
 * The literals that an exploration has reached, and the conjunctions that wait for more of them.
 *
 * A waiting conjunction counts the literals that it lacks, and is on the list of each. When the count comes to zero,
 * `onSatisfied` is called with its target, a number that means something only to the caller. Unlike reachability.ts,
 * this takes new literals and conjunctions at any time, which is why its lists are linked.
 */
export class ReachedLiterals {
  /** The reached literals, in order. Those from `visitedCount` on have not been told to their waiters. */
  readonly #queue: IntBuffer;
  #visitedCount = 0;
  /** By place in the queue: the list of waiters that the literal had when it was reached. */
  readonly #queuedLists: IntBuffer;
  /** By literal: its list of waiters, or `REACHED`. */
  readonly #lists: IntBuffer;
  readonly #cells: LinkedCells;
  readonly #waiters: IntBuffer;

  constructor(
    account: MemoryAccount,
    private readonly onSatisfied: (target: number) => void,
  ) {
    this.#queue = new IntBuffer(account);
    this.#queuedLists = new IntBuffer(account);
    this.#lists = new IntBuffer(account);
    this.#cells = new LinkedCells(account);
    this.#waiters = new IntBuffer(account);
  }

  /** Marks a literal as reached. Its waiters learn of it when `visitNext` comes to it. */
  reach(literal: number): void {
    const list = this.#listOf(literal);
    if (list === REACHED) return;
    this.#queue.push(literal);
    this.#queuedLists.push(list);
    this.#lists.data[literal] = REACHED;
  }

  /** Satisfies the target once `literals[from]` to `literals[to - 1]` are all reached, which may be at once. */
  waitFor(literals: ArrayLike<number>, from: number, to: number, target: number): void {
    const waiter = this.#waiters.length;
    let missingCount = 0;
    for (let at = from; at < to; at++) {
      const literal = literals[at]!;
      const list = this.#listOf(literal);
      if (list === REACHED) continue;
      missingCount++;
      this.#lists.data[literal] = this.#cells.prepend(waiter, list);
    }

    if (missingCount === 0) {
      this.onSatisfied(target);
    } else {
      this.#waiters.push(missingCount);
      this.#waiters.push(target);
    }
  }

  /** Tells the waiters of the next reached literal, and returns that literal, or -1 if all have been visited. */
  visitNext(): number {
    const place = this.#visitedCount;
    if (place === this.#queue.length) return -1;

    const cells = this.#cells;
    for (let cell = this.#queuedLists.data[place]!; cell >= 0; cell = cells.nextOf(cell)) {
      const waiter = cells.itemOf(cell);
      const waiters = this.#waiters.data;
      waiters[waiter + MISSING_COUNT]!--;
      if (waiters[waiter + MISSING_COUNT] === 0) this.onSatisfied(waiters[waiter + TARGET]!);
    }
    this.#visitedCount++;
    return this.#queue.data[place]!;
  }

  #listOf(literal: number): number {
    if (literal >= this.#lists.length) this.#lists.extendTo(literal, NO_CELL);
    return this.#lists.data[literal]!;
  }
}
