import type { EventEmitter } from "eventemitter3";
import { expectChoice } from "../support/suggest.js";

/** A listener for one of an emitter's events. */
export type Listener<Events extends object, Name extends EventEmitter.EventNames<Events>> = EventEmitter.EventListener<
  Events,
  Name
>;

/**
 * Refuses a listener for an event that an emitter never emits, which plain JavaScript would accept in silence.
 * `"error"` is always accepted, because Node's `events.once` and `events.on` listen to it.
 */
export function expectEventName<Name extends string | symbol>(name: Name, names: readonly string[]): Name {
  if (name !== "error") expectChoice(name as string, names, "event");
  return name;
}
