import { END_STEP, INITIAL_STEP, type OpenCondition, type PartialPlan, type ProtectedLink } from "./partial-plan.js";
import type { Shortage, StepEffect } from "./theory.js";

/** An effect of a step in the plan that could meet an open condition. */
export interface Supplier<L> {
  readonly step: number;
  readonly effect: StepEffect<L>;
}

/** An open condition with what the plan so far offers for it. */
export interface Supply<L> {
  readonly condition: OpenCondition<L>;
  /** Whether the step that needs the literal also ends it, so that no other such step can share its producer. */
  readonly isConsumed: boolean;
  /** In how many ways the start can give it. */
  readonly fromStart: number;
  readonly suppliers: readonly Supplier<L>[];
}

/** The ways to meet a condition without a new step. */
export function countWays({ fromStart, suppliers }: Supply<unknown>): number {
  return fromStart + suppliers.length;
}

export function supplyOf<L>(plan: PartialPlan<L>, condition: OpenCondition<L>): Supply<L> {
  const { operators, commitments } = plan;
  const { theory } = plan.context;
  const { literal } = condition;
  const isConsumed = consumes(plan, condition);
  const destroyers = earlierDestroyers(plan, condition);

  function canProduce(producer: number): boolean {
    if (destroyers.some((destroyer) => plan.before(producer, destroyer))) return false;
    if (!isConsumed) return true;
    return !plan.links.some((link) => link.producer === producer && competes(plan, link, condition));
  }

  const suppliers: Supplier<L>[] = [];
  for (let step = 0; step < operators.length; step++) {
    const effects = operators[step]!.giving(literal);
    if (effects.length === 0 || commitments[step] === "disarmed") continue;
    if (!plan.canOrder(step, condition.step) || !canProduce(step)) continue;
    for (const effect of effects) {
      if (plan.isDefused(step, effect) || theory.compare(effect.literal, literal) === "different") continue;
      suppliers.push({ step, effect });
    }
  }

  const waysFromStart = theory.countFromStart(literal);
  const fromStart = waysFromStart > 0 && canProduce(INITIAL_STEP) ? waysFromStart : 0;
  return { condition, isConsumed, suppliers, fromStart };
}

/** The steps that surely end the literal before it is needed. A producer must be able to follow them all. */
function earlierDestroyers<L>(plan: PartialPlan<L>, condition: OpenCondition<L>): number[] {
  const { operators, commitments } = plan;
  const destroyers: number[] = [];
  for (let step = 0; step < operators.length; step++) {
    if (commitments[step] !== "active" || !plan.before(step, condition.step)) continue;
    if (operators[step]!.excludes(condition.literal)) destroyers.push(step);
  }
  return destroyers;
}

/** Whether the step that needs a literal surely ends it. */
function consumes<L>(plan: PartialPlan<L>, { step, literal }: OpenCondition<L>): boolean {
  return step !== END_STEP && plan.commitments[step] === "active" && plan.operators[step]!.excludes(literal);
}

/** Whether a link would be clipped if a step that consumes the literal took it from the same producer. */
function competes<L>(plan: PartialPlan<L>, link: ProtectedLink<L>, consumer: OpenCondition<L>): boolean {
  const { theory } = plan.context;
  if (link.step === consumer.step) return false;
  if (theory.isPositive(link.literal) !== theory.isPositive(consumer.literal)) return false;
  if (theory.compare(link.literal, consumer.literal) !== "same") return false;
  return plan.before(consumer.step, link.step) || consumes(plan, link);
}

/** The literals for which steps must still be added, and how many at least. */
export function shortagesOf<L>(plan: PartialPlan<L>, supplies: readonly Supply<L>[]): Shortage<L>[] {
  const byLiteral = new Map<unknown, Supply<L>[]>();
  for (const supply of supplies) {
    const key = plan.context.theory.keyOf(supply.condition.literal);
    const group = byLiteral.get(key);
    if (group) group.push(supply);
    else byLiteral.set(key, [supply]);
  }

  const shortages: Shortage<L>[] = [];
  for (const group of byLiteral.values()) {
    const isSomeUnsupplied = group.some((supply) => countWays(supply) === 0);
    const count = Math.max(isSomeUnsupplied ? 1 : 0, missingProducers(group));
    if (count > 0) shortages.push({ literal: group[0]!.condition.literal, count });
  }
  return shortages;
}

/** Each step that consumes a literal needs a producer of its own, and so does the goal after them all. */
function missingProducers<L>(supplies: readonly Supply<L>[]): number {
  if (supplies.length === 1) return 0;
  const consumers = new Set<number>();
  const producers = new Set<number>();
  for (const { condition, isConsumed, fromStart, suppliers } of supplies) {
    if (!isConsumed && condition.step !== END_STEP) continue;
    consumers.add(condition.step);
    if (fromStart > 0) producers.add(INITIAL_STEP);
    for (const { step } of suppliers) producers.add(step);
  }
  return consumers.size - producers.size;
}
