import type { Expense } from "../search.js";
import { INITIAL, type Need, type PartialPlan, type Threat } from "./partial-plan.js";
import { choose, establish, isSoft, protect, type Branching, type Supplier } from "./refinements.js";
import type { Candidate, Shortage } from "./theory.js";

/** A need with what the plan so far offers for it. */
interface Prospects<L> {
  readonly need: Need<L>;
  /** Whether the step that needs the literal also ends it, so that no other such step can share its producer. */
  readonly consumes: boolean;
  readonly fromStart: number;
  readonly suppliers: readonly Supplier<L>[];
}

const NONE: readonly never[] = [];

/** Decides what a node of the search does next: forced flaws first, and then the one with the fewest ways out. */
export class FlawSelector<L> {
  /** The most steps that may be added. */
  bound = 0;
  /** The least number of steps that a node which was cut off by the bound may need. */
  nextBound = Infinity;

  constructor(private readonly expense: Expense) {}

  /** It may add forced orderings to the plan. */
  select(plan: PartialPlan<L>): Branching<L> | "complete" | "dead" {
    if (!this.#settleThreats(plan)) return "dead";
    const { theory } = plan.workshop;
    const prospects = plan.needs.filter((need) => !need.inhibited).map((need) => prospectsOf(plan, need));
    const estimate = plan.added + theory.estimate(plan.operators, shortagesOf(plan, prospects));
    if (estimate > this.bound) {
      this.nextBound = Math.min(this.nextBound, estimate);
      return "dead";
    }

    let best: (() => Branching<L>) | undefined;
    let fewest = Infinity;
    for (let index = prospects.length - 1; index >= 0 && fewest > 0; index--) {
      const { need, fromStart, suppliers } = prospects[index]!;
      if (fromStart + suppliers.length >= fewest) continue;
      const all = theory.candidates(need.literal);
      const candidates = estimate < this.bound ? all : this.#affordable(plan, all);
      const ways = fromStart + suppliers.length + candidates.length;
      if (ways >= fewest) continue;
      fewest = ways;
      best = () => {
        if (candidates.length < all.length) this.nextBound = Math.min(this.nextBound, this.bound + 1);
        return establish(plan, need, fromStart > 0, suppliers, candidates);
      };
    }
    for (const disjunction of plan.disjunctions) {
      if (disjunction.inhibited || disjunction.goal.parts.length >= fewest) continue;
      fewest = disjunction.goal.parts.length;
      best = () => choose(disjunction);
    }
    for (const threat of plan.threats) {
      if (fewest <= 1 || this.#isUncertain(plan, threat)) continue;
      const branching = protect(plan, threat, false, this.expense);
      if (branching.refinements.length >= fewest) continue;
      fewest = branching.refinements.length;
      best = () => branching;
    }
    return best ? best() : this.#lastFlaws(plan);
  }

  /** Threats that bindings may yet remove wait for the needs. Inhibited goals wait for every step that may be added. */
  #lastFlaws(plan: PartialPlan<L>): Branching<L> | "complete" {
    const [threat] = plan.threats;
    if (threat) return protect(plan, threat, true, this.expense);
    const [need] = plan.needs;
    if (!need) return plan.disjunctions.length > 0 ? choose(plan.disjunctions[0]!) : "complete";
    const { fromStart, suppliers } = prospectsOf(plan, need);
    return establish(plan, need, fromStart > 0, suppliers, NONE);
  }

  #affordable(plan: PartialPlan<L>, candidates: readonly Candidate<L>[]): readonly Candidate<L>[] {
    return plan.added === this.bound
      ? NONE
      : candidates.filter((candidate) => plan.workshop.theory.wasCounted(candidate));
  }

  #isUncertain(plan: PartialPlan<L>, { effect, link }: Threat<L>): boolean {
    return effect !== undefined && plan.workshop.theory.compare(effect.literal, link.literal) === "maybe";
  }

  /** Drops the threats that have passed, and orders the steps for which only one side of the link is left. */
  #settleThreats(plan: PartialPlan<L>): boolean {
    const { threats } = plan;
    for (let ordered = true; ordered;) {
      ordered = false;
      let kept = 0;
      for (const threat of threats) {
        const { link, step, effect } = threat;
        if (plan.before(step, link.producer) || plan.before(link.step, step) || plan.statuses[step] === "disarmed")
          continue;
        const likeness = effect ? plan.workshop.theory.compare(effect.literal, link.literal) : "same";
        if (likeness === "different" || (effect && plan.isDefused(step, effect))) continue;
        const [earlier, later] = [plan.canOrder(step, link.producer), plan.canOrder(link.step, step)];
        if (likeness === "maybe" || isSoft(plan, threat) || (earlier && later)) threats[kept++] = threat;
        else if (!(ordered = earlier ? plan.order(step, link.producer) : plan.order(link.step, step))) return false;
      }
      threats.length = kept;
    }
    return true;
  }
}

function prospectsOf<L>(plan: PartialPlan<L>, need: Need<L>): Prospects<L> {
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
function shortagesOf<L>(plan: PartialPlan<L>, prospects: readonly Prospects<L>[]): Shortage<L>[] {
  const shortages: Shortage<L>[] = [];
  const exclusive = ({ consumes, need }: Prospects<L>) => consumes || need.step < 0;
  const grouped = new Uint8Array(prospects.length);
  prospects.forEach(({ need: { literal } }, first) => {
    if (grouped[first] === 1) return;
    const [consumers, producers] = [[] as number[], [] as number[]];
    let unsupplied = 0;
    for (let index = first; index < prospects.length; index++) {
      const other = prospects[index]!;
      if (index > first && !isSame(plan, other.need.literal, literal)) continue;
      grouped[index] = 1;
      if (other.fromStart + other.suppliers.length === 0) unsupplied = 1;
      if (!exclusive(other) || consumers.includes(other.need.step)) continue;
      consumers.push(other.need.step);
      if (other.fromStart > 0 && !producers.includes(INITIAL)) producers.push(INITIAL);
      for (const { step } of other.suppliers) if (!producers.includes(step)) producers.push(step);
    }
    const count = Math.max(unsupplied, consumers.length - producers.length);
    if (count > 0) shortages.push({ literal, count });
  });
  return shortages;
}
