import { EveError, describeValue } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
import { copyFields, dropOtherFields } from "./copy.js";
import { reviveFields } from "./revive.js";

/** The states that `getState` gave out. Any other has been stored and read back, and needs its classes restored. */
const liveStates = new WeakSet<object>();

/**
 * An object whose state can be taken out and put back (7.3). A subclass with ordinary fields needs no code of its own:
 * lists, maps, sets and objects are copied, and keep their classes.
 *
 * @example
 * ```ts
 * class Counter extends StateClass {
 *   ticks: number[] = [];
 * }
 * const counter = new Counter();
 * const state = counter.getState();
 * counter.ticks.push(1);
 * counter.setState(state); // ticks is empty again
 * ```
 */
export class StateClass {
  /** A snapshot that later changes to this object do not reach. */
  getState(): unknown {
    const state = copyFields(this, {});
    liveStates.add(state);
    return state;
  }

  /** Restores a snapshot, which can be used again. One that went through JSON regains its facts and `@Type` classes. */
  setState(state: unknown): this {
    if (!isPlainObject(state)) throw notAState(state, this);
    const fields = liveStates.has(state) ? state : reviveFields(this, state);
    dropOtherFields(this, fields);
    return copyFields(fields, this);
  }
}

export function notAState(state: unknown, owner: object): EveError {
  const wanted = `what getState() returned for ${describeValue(owner)}`;
  return new EveError("invalid-argument", `setState needs ${wanted}, not ${describeValue(state)}.`);
}
