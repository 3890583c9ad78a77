import { INITIAL, type Need, type PartialPlan } from "./partial-plan.js";
import type { Supplier } from "./refinements.js";
import type { Shortage } from "./theory.js";

/** A need with what the plan so far offers for it. */
export interface Prospects<L> {
  readonly need: Need<L>;
  /** Whether the step that needs the literal also ends it, so that no other such step can share its producer. */
  readonly consumes: boolean;
  readonly fromStart: number;
  readonly suppliers: readonly Supplier<L>[];
}

export function prospectsOf<L>(plan: PartialPlan<L>, need: Need<L>): Prospects<L> {
  const { operators, statuses } = plan;
  const { theory } = plan.workshop;
  const { literal } = need;
  /** The steps that surely end the literal before it is needed. A producer must be able to follow them all. */
  const spoilers: number[] = [];
  for (let step = 0; step < operators.length; step++)
    if (statuses[step] === "active" && plan.before(step, need.step) && operators[step]!.excludes(literal))
      spoilers.push(step);
  const consumes = endsAt(plan, need);
  const usable = (producer: number) =>
    !spoilers.some((spoiler) => plan.before(producer, spoiler)) &&
    !plan.links.some(
      (link) =>
        link.producer === producer &&
        consumes &&
        link.step !== need.step &&
        isSame(plan, link.literal, literal) &&
        (plan.before(need.step, link.step) || endsAt(plan, link)),
    );
  const suppliers: Supplier<L>[] = [];
  for (let step = 0; step < operators.length; step++) {
    const effects = operators[step]!.giving(literal);
    if (effects.length === 0 || statuses[step] === "disarmed" || !plan.canOrder(step, need.step) || !usable(step))
      continue;
    for (const effect of effects)
      if (!plan.isDefused(step, effect) && theory.compare(effect.literal, literal) !== "different")
        suppliers.push({ step, effect });
  }
  const fromStart = theory.countFromStart(literal);
  return { need, consumes, suppliers, fromStart: fromStart > 0 && usable(INITIAL) ? fromStart : 0 };
}

function endsAt<L>(plan: PartialPlan<L>, { step, literal }: Need<L>): boolean {
  return step >= 0 && plan.statuses[step] === "active" && plan.operators[step]!.excludes(literal);
}

function isSame<L>(plan: PartialPlan<L>, first: L, second: L): boolean {
  const { theory } = plan.workshop;
  return theory.isPositive(first) === theory.isPositive(second) && theory.compare(first, second) === "same";
}

/** Each step that consumes a literal needs a producer of its own, and so does the goal after them all. */
export function shortagesOf<L>(plan: PartialPlan<L>, prospects: readonly Prospects<L>[]): Shortage<L>[] {
  const groups = new Map<unknown, Prospects<L>[]>();
  for (const each of prospects) {
    const key = plan.workshop.theory.keyOf(each.need.literal);
    if (!groups.get(key)?.push(each)) groups.set(key, [each]);
  }
  const shortages: Shortage<L>[] = [];
  for (const group of groups.values()) {
    let count = group.some(({ fromStart, suppliers }) => fromStart + suppliers.length === 0) ? 1 : 0;
    if (group.length > 1) {
      const exclusive = group.filter(({ consumes, need }) => consumes || need.step < 0);
      const producers = new Set<number>();
      for (const { fromStart, suppliers } of exclusive) {
        if (fromStart > 0) producers.add(INITIAL);
        for (const { step } of suppliers) producers.add(step);
      }
      count = Math.max(count, new Set(exclusive.map(({ need }) => need.step)).size - producers.size);
    }
    if (count > 0) shortages.push({ literal: group[0]!.need.literal, count });
  }
  return shortages;
}
