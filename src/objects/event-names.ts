import { expectChoice } from "../support/suggest.js";

type Listen = (this: unknown, name: string, ...rest: unknown[]) => unknown;

/**
 * Makes a class of emitters refuse a listener for an event that it never emits, which plain JavaScript would accept in
 * silence. `"error"` is always accepted, because Node's `events.once` and `events.on` listen to it.
 */
export function refuseOtherEvents(prototype: object, names: readonly string[]): void {
  for (const method of ["on", "once", "addListener"]) {
    const listen = Reflect.get(prototype, method) as Listen;
    const value: Listen = function (name, ...rest) {
      return listen.call(this, name === "error" ? name : expectChoice(name, names, "event"), ...rest);
    };
    Object.defineProperty(prototype, method, { value, writable: true, configurable: true });
  }
}
