import { Heap } from "../support/heap.js";

const DECAY = 0.95;
/** All numbers are scaled down when the increment gets this large, long before they could overflow. */
const RESCALE_AT = 1e100;

/**
 * The order in which the solver decides variables: first the one that has been in the most conflicts, with recent ones
 * counting for more. This is the VSIDS heuristic of Moskewicz and others (2001).
 */
export class ActivityHeap {
  readonly #activities: number[] = [];
  readonly #heap = new Heap((first, second) => this.#precedes(first, second));
  /** What one conflict adds to an activity. */
  #increment = 1;

  /** Adds a new variable, or puts back one that was taken. */
  add(variable: number): void {
    this.#activities[variable] ??= 0;
    this.#heap.add(variable);
  }

  /** Takes out the most active variable, if there is any. */
  take(): number | undefined {
    return this.#heap.isEmpty ? undefined : this.#heap.take();
  }

  /** Notes that a variable has been in a conflict. */
  bump(variable: number): void {
    this.#activities[variable]! += this.#increment;
    // To add a variable that is in the heap already moves it up to its new place.
    if (this.#heap.has(variable)) this.#heap.add(variable);
  }

  /** Makes all past conflicts count for less. To raise the increment does that without a pass over the variables. */
  decay(): void {
    this.#increment /= DECAY;
    if (this.#increment < RESCALE_AT) return;

    for (const [variable, activity] of this.#activities.entries()) this.#activities[variable] = activity / RESCALE_AT;
    this.#increment /= RESCALE_AT;
  }

  #precedes(first: number, second: number): boolean {
    const difference = this.#activities[first]! - this.#activities[second]!;
    return difference === 0 ? first < second : difference > 0;
  }
}
