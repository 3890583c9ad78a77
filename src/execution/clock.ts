import { EveError, describeValue } from "../support/errors.js";

/** The source of timeouts and delays. A test or a simulation passes its own. */
export interface Clock {
  /** Calls back after so many milliseconds, and returns a handle. */
  setTimeout(callback: () => void, milliseconds: number): unknown;
  /** Cancels the call that a handle stands for. */
  clearTimeout(handle: unknown): void;
}

const SYSTEM_CLOCK: Clock = {
  setTimeout: (callback, milliseconds) => setTimeout(callback, milliseconds),
  clearTimeout: (handle) => clearTimeout(handle as number),
};

/** A system timer that is set for longer fires at once. */
export const LONGEST_DELAY = 2 ** 31 - 1;

export function toClock(clock: Clock = SYSTEM_CLOCK): Clock {
  if (typeof clock?.setTimeout === "function" && typeof clock.clearTimeout === "function") return clock;
  const problem = `A clock needs the methods setTimeout and clearTimeout, which ${describeValue(clock)} lacks.`;
  throw new EveError("invalid-argument", problem);
}

export function expectDuration(value: unknown, name: string): number {
  if (typeof value === "number" && value >= 0 && (value <= LONGEST_DELAY || value === Infinity)) return value;
  const wanted = `a number of milliseconds from 0 to ${LONGEST_DELAY}, or Infinity`;
  throw new EveError("invalid-argument", `${name} is ${wanted}, not ${describeValue(value)}.`);
}
