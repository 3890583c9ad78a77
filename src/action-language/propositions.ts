/*
 * The two kinds of proposition of Bornscheuer and Thielscher, "Representing Concurrent Actions and Solving Conflicts",
 * section 2. Each has two forms. As it is written, in a text or in code, its fluents and unit actions are facts. In a
 * description, they are numbers.
 */

import type { Fact } from "../terms/term.js";

/** A fluent or its negation, as it was written. */
export interface WrittenFluentLiteral {
  readonly fact: Fact;
  readonly positive: boolean;
}

/** `literals after sequence`, as it was written. Each item of the sequence lists unit actions that happen at once. */
export interface WrittenValueProposition {
  readonly kind: "value";
  readonly literals: readonly WrittenFluentLiteral[];
  readonly sequence: readonly (readonly Fact[])[];
}

/** `{units} causes effects if conditions`, as it was written. */
export interface WrittenEffectProposition {
  readonly kind: "effect";
  readonly units: readonly Fact[];
  readonly effects: readonly WrittenFluentLiteral[];
  readonly conditions: readonly WrittenFluentLiteral[];
}

/** Any proposition, as it was written. */
export type WrittenProposition = WrittenValueProposition | WrittenEffectProposition;

/** A fluent, by its number, or its negation. */
export interface FluentLiteral {
  readonly fluent: number;
  readonly positive: boolean;
}

/** An action: the numbers of the unit actions that happen at once, each once and in ascending order. */
export type UnitSet = readonly number[];

/** The action in which these unit actions happen at once. */
export function toUnitSet(units: readonly number[]): UnitSet {
  return [...new Set(units)].sort((first, second) => first - second);
}

/** `literals after sequence`, the paper's (1). With an empty sequence, it is `initially literals`. */
export interface ValueProposition {
  readonly literals: readonly FluentLiteral[];
  readonly sequence: readonly UnitSet[];
}

/** `action causes effect if conditions`, the paper's (2). */
export interface EffectProposition {
  readonly action: UnitSet;
  readonly effect: FluentLiteral;
  readonly conditions: readonly FluentLiteral[];
}
