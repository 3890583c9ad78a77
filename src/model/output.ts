/*
 * An output is a fact that carries a value. The planner sees the fact alone. Runs and knowledge bases keep the value.
 */
import { DECLARATION } from "../support/brands.js";
import { EveError } from "../support/errors.js";
import type { Json } from "../terms/encode.js";
import { isFact, isGround, type Fact } from "../terms/term.js";

/** A fact that carries a value of the type `Value`. Make one with the function that {@link output} returns. */
export interface OutputFact<Value = unknown> extends Fact {
  /** @hidden */
  readonly [DECLARATION]: {
    readonly kind: "output";
    /** Checks a value, and gives the frozen JSON that is kept of it. */
    encode(value: unknown, fact: Fact): Json;
    /** Makes a new value of that JSON. */
    decode(json: Json): Value;
  };
}

/** A ground output with its value, as that is kept. */
export interface OutputValue {
  readonly fact: Fact;
  readonly value: Json;
}

export function isOutput(fact: Fact): fact is OutputFact {
  return (fact as Partial<OutputFact>)[DECLARATION]?.kind === "output";
}

/** Refuses anything but a ground output. It never shows a non-fact, which may be a value put in the wrong place. */
export function expectOutput(given: unknown, call: string): void {
  if (!isFact(given)) {
    const remedy = 'Declare one with output("address"), and call it: address("web").';
    throw new EveError("invalid-output", `${call} needs an output. ${remedy}`);
  }
  if (!isOutput(given)) {
    const problem = `${call} was given ${String(given)}, which carries no value.`;
    throw new EveError("invalid-output", `${problem} Declare it with output() in place of fluent().`);
  }
  if (!isGround(given))
    throw new EveError("invalid-output", `${call} was given ${String(given)}, which has a variable.`);
}

export function encodeOutput(output: OutputFact, value: unknown): OutputValue {
  return { fact: output, value: output[DECLARATION].encode(value, output) };
}

export function decodeOutput<Value>(output: OutputFact<Value>, json: Json): Value {
  return output[DECLARATION].decode(json);
}
