import { LONGEST_DELAY } from "../execution/clock.js";
import type { EventValue } from "../model/plan-state.js";
import { callOf } from "../model/schema.js";
import type { Undertaking } from "./behaviour-layer.js";
import type { Settings } from "./options.js";

/** A step is avoided once it has failed this often in a row. */
const STRIKES = 2;
const MOST_DOUBLINGS = 8;

/**
 * Tells whether the plans for a goal are getting anywhere. A plan is fruitless if it is no shorter than the one before
 * it, and only a new shortest plan wipes the slate. Lengths cannot fall for ever, so every goal comes to an end.
 */
export class Patience {
  /** The error of the step that failed last. */
  lastError: unknown;
  #fruitless = 0;
  #last = Infinity;
  #shortest = Infinity;
  #failuresInARow = 0;
  #hasWorked = false;
  #wasInterrupted = false;
  readonly #failures = new Map<string, { event: EventValue; count: number }>();

  constructor(private readonly settings: Pick<Settings, "patience" | "replanDelay">) {}

  get isSpent(): boolean {
    return this.#fruitless > this.settings.patience;
  }

  get avoided(): EventValue[] {
    return [...this.#failures.values()].filter(({ count }) => count >= STRIKES).map(({ event }) => event);
  }

  /** How long to wait before the next plan. */
  get delay(): number {
    const { replanDelay } = this.settings;
    if (this.#failuresInARow < STRIKES || replanDelay === 0) return 0;
    return Math.min(replanDelay * 2 ** Math.min(this.#failuresInARow - STRIKES, MOST_DOUBLINGS), LONGEST_DELAY);
  }

  /** Notes the length of a new plan. A search that found none has none. */
  notePlan(length = Infinity): void {
    // A plan that was put aside before any of it was done has not had its chance.
    if (this.#wasInterrupted && !this.#hasWorked) this.#last = Infinity;
    if (length < this.#shortest) [this.#shortest, this.#fruitless] = [length, 0];
    else if (length >= this.#last) this.#fruitless++;
    if (length < Infinity) this.#last = length;
    this.#hasWorked = this.#wasInterrupted = false;
  }

  noteInterruption(): void {
    this.#wasInterrupted = true;
  }

  noteResult({ event, outcome, error }: Undertaking): void {
    if (outcome === "stopped") return;
    const { key } = callOf(event);
    this.#hasWorked = true;
    this.#failuresInARow = outcome === "done" ? 0 : this.#failuresInARow + 1;
    if (outcome === "done") return void this.#failures.delete(key);
    this.#failures.set(key, { event, count: (this.#failures.get(key)?.count ?? 0) + 1 });
    this.lastError = error;
  }
}
