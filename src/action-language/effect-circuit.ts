/*
 * What an action causes, as in section 2 of Bornscheuer and Thielscher. An effect proposition *applies* if its unit
 * actions are among those that happen, its conditions hold, and it is not *overruled*: no proposition that applies has
 * the opposite effect and a strictly larger set of unit actions. So with
 *
 *   {run_into} causes hurt if -open.     {activate, run_into} causes -hurt if -hurt.
 *
 * the second overrules the first when both actions happen. The definition refers only to larger actions, so one pass
 * from the largest to the smallest settles it.
 */

import { appendTo } from "../support/maps.js";
import type { Circuit } from "./circuit.js";
import type { EffectProposition, FluentLiteral, UnitSet } from "./propositions.js";
import { negate, type SatLiteral } from "./sat-solver.js";

/** A state that may be partly unknown: by fluent, the literal of the circuit that says whether it holds. */
export type SymbolicState = readonly SatLiteral[];

/** Whether an action causes a fluent, and whether it causes its negation: the sets of (4). If both, it is disputed. */
export interface Causation {
  readonly fluent: number;
  readonly causesTrue: SatLiteral;
  readonly causesFalse: SatLiteral;
}

/** The action of a proposition, and whether the proposition applies. */
interface PropositionGate {
  readonly action: UnitSet;
  readonly applies: SatLiteral;
}

/** The literal of the circuit that says whether a fluent literal holds in a state. */
export function holdsIn(state: SymbolicState, { fluent, positive }: FluentLiteral): SatLiteral {
  return positive ? state[fluent]! : negate(state[fluent]!);
}

/** Builds the gates for what actions cause. In a state of constants, its answers are constants. */
export class EffectCircuit {
  /** Each proposition is listed once, under the first unit of its action. */
  readonly #propositionsByUnit = new Map<number, EffectProposition[]>();

  constructor(
    propositions: readonly EffectProposition[],
    private readonly circuit: Circuit,
  ) {
    for (const proposition of propositions) appendTo(this.#propositionsByUnit, proposition.action[0]!, proposition);
  }

  /** What some distinct unit actions cause at once in a state, for each fluent that they may touch. */
  causationsOf(units: readonly number[], state: SymbolicState): Causation[] {
    const happening = new Set(units);
    const propositionsByFluent = new Map<number, EffectProposition[]>();
    for (const unit of units) {
      for (const proposition of this.#propositionsByUnit.get(unit) ?? []) {
        const isHappening = proposition.action.every((part) => happening.has(part));
        if (isHappening) appendTo(propositionsByFluent, proposition.effect.fluent, proposition);
      }
    }
    return [...propositionsByFluent].map(([fluent, propositions]) => this.#causationOf(fluent, propositions, state));
  }

  #causationOf(fluent: number, propositions: readonly EffectProposition[], state: SymbolicState): Causation {
    const { circuit } = this;
    const positiveGates: PropositionGate[] = [];
    const negativeGates: PropositionGate[] = [];

    const largestFirst = propositions.toSorted((first, second) => second.action.length - first.action.length);
    for (const { action, effect, conditions } of largestFirst) {
      const agreeing = effect.positive ? positiveGates : negativeGates;
      const opposing = effect.positive ? negativeGates : positiveGates;
      const conditionsHold = conditions.map((condition) => holdsIn(state, condition));
      const isNotOverruled = overrulersOf(action, opposing).map(negate);
      agreeing.push({ action, applies: circuit.and([...conditionsHold, ...isNotOverruled]) });
    }

    const causesTrue = circuit.or(positiveGates.map(({ applies }) => applies));
    const causesFalse = circuit.or(negativeGates.map(({ applies }) => applies));
    return { fluent, causesTrue, causesFalse };
  }
}

/**
 * For each opposing proposition whose action strictly contains this one, whether it applies. They come largest first.
 */
function overrulersOf(action: UnitSet, opposing: readonly PropositionGate[]): SatLiteral[] {
  const overrulers: SatLiteral[] = [];
  for (const other of opposing) {
    if (other.action.length === action.length) break;
    if (action.every((unit) => other.action.includes(unit))) overrulers.push(other.applies);
  }
  return overrulers;
}
