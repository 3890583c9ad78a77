import { Heap } from "../support/heap.js";

const DECAY = 0.95;
const RESCALE_AT = 1e100;

/** Variables, the one that has been in the most recent conflicts first. */
export class ActivityHeap {
  readonly #activities: number[] = [];
  readonly #heap = new Heap(
    (first, second) => (this.#activities[first]! - this.#activities[second]! || second - first) > 0,
  );
  #increment = 1;

  add(variable: number): void {
    this.#activities[variable] ??= 0;
    this.#heap.add(variable);
  }

  take(): number | undefined {
    return this.#heap.isEmpty ? undefined : this.#heap.take();
  }

  bump(variable: number): void {
    this.#activities[variable]! += this.#increment;
    if (this.#heap.has(variable)) this.#heap.add(variable);
  }

  decay(): void {
    if ((this.#increment /= DECAY) < RESCALE_AT) return;
    this.#activities.forEach((activity, variable) => (this.#activities[variable] = activity / RESCALE_AT));
    this.#increment /= RESCALE_AT;
  }
}
