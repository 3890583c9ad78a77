import { enlarged } from "../../support/int-buffer.js";
import type { MemoryAccount } from "../../support/memory-account.js";

/** A*'s open states: a binary heap by total estimate, then by the estimate still to go, and then latest first. */
export class OpenList {
  size = 0;
  /** The total of the state that `pop` returned last. */
  total = 0;
  /** Triples of the total, the rest, and the state. */
  #heap: Float64Array = new Float64Array(3 * 32);
  #claimed = 32;

  constructor(private readonly account: MemoryAccount) {}

  push(total: number, rest: number, state: number): void {
    if (this.size === this.#claimed) {
      this.account.claim(24 * this.size);
      this.#claimed *= 2;
      if (3 * this.#claimed > this.#heap.length)
        this.#heap = enlarged(this.#heap, 3 * this.#claimed, (length) => new Float64Array(length));
    }
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && !this.#precedes(parent, total, rest, state); parent = (at - 1) >> 1) {
      this.#move(parent, at);
      at = parent;
    }
    this.#put(at, total, rest, state);
  }

  pop(): number {
    const heap = this.#heap;
    const top = heap[2]!;
    this.total = heap[0]!;
    const last = 3 * --this.size;
    const total = heap[last]!;
    const rest = heap[last + 1]!;
    const state = heap[last + 2]!;
    let at = 0;
    for (let child = 1; child < this.size; child = 2 * at + 1) {
      if (
        child + 1 < this.size &&
        this.#precedes(child + 1, heap[3 * child]!, heap[3 * child + 1]!, heap[3 * child + 2]!)
      )
        child++;
      if (!this.#precedes(child, total, rest, state)) break;
      this.#move(child, at);
      at = child;
    }
    this.#put(at, total, rest, state);
    return top | 0;
  }

  #precedes(at: number, total: number, rest: number, state: number): boolean {
    const heap = this.#heap;
    if (heap[3 * at] !== total) return heap[3 * at]! < total;
    return heap[3 * at + 1] !== rest ? heap[3 * at + 1]! < rest : heap[3 * at + 2]! > state;
  }

  #move(from: number, to: number): void {
    this.#put(to, this.#heap[3 * from]!, this.#heap[3 * from + 1]!, this.#heap[3 * from + 2]!);
  }

  #put(at: number, total: number, rest: number, state: number): void {
    this.#heap[3 * at] = total;
    this.#heap[3 * at + 1] = rest;
    this.#heap[3 * at + 2] = state;
  }
}
