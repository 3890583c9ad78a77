import { Pace, type Work } from "../../support/work.js";
import type { Expense } from "../search.js";
import type { PartialPlan, Threat } from "./partial-plan.js";
import { prospectsOf, shortagesOf, type Prospects } from "./prospects.js";
import { choose, establish, isSoft, protect, type Branching } from "./refinements.js";
import type { Candidate } from "./theory.js";

const NONE: readonly never[] = [];

/** Decides what a node of the search does next: forced flaws first, and then the one with the fewest ways out. */
export class FlawSelector<L> {
  /** The most steps that may be added. */
  bound = 0;
  /** The least number of steps that a node which was cut off by the bound may need. */
  nextBound = Infinity;

  readonly #pace = new Pace(3000);

  constructor(private readonly expense: Expense) {}

  /** It may add forced orderings to the plan. */
  *select(plan: PartialPlan<L>): Work<Branching<L> | "complete" | "dead"> {
    if (!this.#settleThreats(plan)) return "dead";
    const { theory } = plan.workshop;
    const prospects: Prospects<L>[] = [];
    for (const need of plan.needs) {
      if (!need.inhibited) prospects.push(prospectsOf(plan, need));
      // The first look at a literal's candidates is the dear one, and better made here than within the estimate.
      if (
        this.#pace.due(
          10 + plan.operators.length + (plan.needs.length > 200 ? theory.candidates(need.literal).length : 0),
        )
      )
        yield;
    }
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
      if (this.#pace.due(10 + all.length)) yield;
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
