import type { Meter } from "../search/meter.js";

const BYTES_PER_DEAD_END = 100;

/**
 * The configurations from which the offline search has found no way to the program's end. To remember them saves it
 * from exploring one again each time that another branch leads there.
 *
 * A dead end is not dead for good, for two reasons.
 *
 * 1. The search never enters a configuration that is on its current path. So "dead" means only that no way from there
 *    avoids the path. Say that the path is S, A, that A leads to B and to the end, and that B leads only back to A.
 *    Then B is a dead end. But once A has left the path, S, B, A is a way. So the search calls `clear` whenever it
 *    backs out of a configuration that has led to a way. To back out of one that has not changes nothing, as that is a
 *    dead end itself.
 *
 * 2. A way may have only so many steps. Once that bound has cut a branch off, a configuration may be dead only because
 *    it was reached too late. From then on, it is explored again if it is reached in fewer steps.
 */
export class DeadEnds {
  /** By the key of a configuration, the fewest steps in which it has been reached. */
  readonly #stepCounts = new Map<string, number>();
  /** The search sets this when the bound on steps first cuts a branch off. */
  dependOnStepCount = false;

  constructor(private readonly meter: Meter) {}

  /** Whether a configuration is recorded, for any number of steps. */
  has(key: string): boolean {
    return this.#stepCounts.has(key);
  }

  /** Whether it is useless to explore a configuration that has been reached in so many steps. */
  rulesOut(key: string, stepCount: number): boolean {
    const recordedCount = this.#stepCounts.get(key);
    if (recordedCount === undefined) return false;
    return !this.dependOnStepCount || stepCount >= recordedCount;
  }

  add(key: string, stepCount: number): void {
    if (!this.#stepCounts.has(key)) this.meter.claim(BYTES_PER_DEAD_END);
    this.#stepCounts.set(key, stepCount);
  }

  clear(): void {
    this.meter.release(BYTES_PER_DEAD_END * this.#stepCounts.size);
    this.#stepCounts.clear();
  }
}
