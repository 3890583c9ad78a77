import type { Circuit } from "./circuit.js";
import type { Action, EffectProposition, Value } from "./description.js";
import { negate, type Bit } from "./sat.js";

/** Whether an action causes a fluent, and whether it causes its negation: the sets of (4). */
export interface Caused {
  readonly fluent: number;
  readonly positive: Bit;
  readonly negative: Bit;
}

const contains = (larger: Action, smaller: Action) => smaller.every((unit) => larger.includes(unit));

export const bitOf = (state: readonly Bit[], { fluent, positive }: Value): Bit =>
  positive ? state[fluent]! : negate(state[fluent]!);

/** What actions cause, in states whose fluents may be unknown. */
export class Transitions {
  /** By the first unit of their action. */
  readonly #effects = new Map<number, EffectProposition[]>();

  constructor(
    effects: readonly EffectProposition[],
    private readonly circuit: Circuit,
  ) {
    for (const effect of effects) push(this.#effects, effect.action[0]!, effect);
  }

  /** The fluents that the action may touch. A proposition is overruled by one of a larger action that is not itself. */
  caused(action: Action, state: readonly Bit[]): Caused[] {
    const { circuit } = this;
    const units = new Set(action);
    const byFluent = new Map<number, EffectProposition[]>();
    for (const unit of action)
      for (const proposition of this.#effects.get(unit) ?? [])
        if (proposition.action.every((part) => units.has(part))) push(byFluent, proposition.effect.fluent, proposition);
    return [...byFluent].map(([fluent, propositions]) => {
      const applied: Record<"true" | "false", { action: Action; bit: Bit }[]> = { true: [], false: [] };
      for (const { action: own, effect, conditions } of propositions.sort(
        (a, b) => b.action.length - a.action.length,
      )) {
        const overruling: Bit[] = [];
        for (const other of applied[`${!effect.positive}`]) {
          if (other.action.length === own.length) break;
          if (contains(other.action, own)) overruling.push(other.bit);
        }
        const bit = circuit.and([...conditions.map((condition) => bitOf(state, condition)), ...overruling.map(negate)]);
        applied[`${effect.positive}`].push({ action: own, bit });
      }
      const [positive, negative] = [applied.true, applied.false].map((list) => circuit.or(list.map(({ bit }) => bit)));
      return { fluent, positive: positive!, negative: negative! };
    });
  }
}

function push<Item>(lists: Map<number, Item[]>, key: number, item: Item): void {
  (lists.get(key) ?? lists.set(key, []).get(key)!).push(item);
}
