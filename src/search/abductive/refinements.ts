import type { Condition } from "../../model/conditions.js";
import type { Choice, ChoicePoint } from "../heuristic.js";
import type { Expense } from "../search.js";
import { INITIAL, type Disjunction, type Need, type PartialPlan, type Threat } from "./partial-plan.js";
import type { Candidate, StepEffect } from "./theory.js";

/** One way to mend a flaw. */
export interface Refinement<L> {
  describe(): Choice;
  apply(fork: PartialPlan<L>): boolean;
}

/** A flaw with all the ways to mend it. */
export interface Branching<L> {
  readonly kind: ChoicePoint["kind"];
  readonly step: number;
  readonly goal: () => Condition;
  readonly refinements: readonly Refinement<L>[];
}

/** An effect of a step in the plan that could meet a need. */
export interface Supplier<L> {
  readonly step: number;
  readonly effect: StepEffect<L>;
}

/** Existing hypotheses come before new ones, and the start before all (5.4). */
export function establish<L>(
  plan: PartialPlan<L>,
  need: Need<L>,
  fromStart: boolean,
  suppliers: readonly Supplier<L>[],
  candidates: readonly Candidate<L>[],
): Branching<L> {
  const { theory } = plan.workshop;
  const take = (fork: PartialPlan<L>, { step, effect }: Supplier<L>, isNew: boolean) =>
    theory.unify(effect.literal, need.literal) &&
    fork.order(step, need.step) &&
    fork.activate(step, need.inhibited, isNew) &&
    (!effect.condition || fork.post(effect.condition(true), { step, inhibited: need.inhibited })) &&
    fork.link(need, step);
  const refinements: Refinement<L>[] = [];
  for (const commit of fromStart ? theory.fromStart(need.literal) : [])
    refinements.push({ describe: () => ({ kind: "initial" }), apply: (fork) => commit() && fork.link(need, INITIAL) });
  for (const supplier of suppliers)
    refinements.push({
      describe: () => ({ kind: "reuse", step: plan.idOf(supplier.step) }),
      apply: (fork) => take(fork, supplier, false),
    });
  for (const candidate of candidates) {
    const apply = (fork: PartialPlan<L>) => {
      const { operator, effect } = candidate.create();
      return take(fork, { step: fork.addStep(operator), effect }, true);
    };
    refinements.push({ describe: () => ({ kind: "add", ...candidate.describe() }), apply });
  }
  return { kind: "establish", step: need.step, goal: () => theory.describe(need.literal), refinements };
}

export function choose<L>(disjunction: Disjunction<L>): Branching<L> {
  const refinements = disjunction.goal.parts.map((part, index): Refinement<L> => ({
    describe: () => ({ kind: "alternative", index }),
    apply(fork) {
      fork.disjunctions.splice(fork.disjunctions.indexOf(disjunction), 1);
      return fork.post(part, disjunction, disjunction.lineage);
    },
  }));
  return { kind: "establish", step: disjunction.step, goal: disjunction.goal.describe, refinements };
}

/** Whether a threat can be met otherwise than by an ordering. */
export function isSoft<L>(plan: PartialPlan<L>, { step, effect }: Threat<L>): boolean {
  return effect !== undefined && (effect.condition !== undefined || plan.statuses[step] === "idle");
}

/** With `uncertain`, the effect and the link may still turn out to be about different facts. */
export function protect<L>(
  plan: PartialPlan<L>,
  threat: Threat<L>,
  uncertain: boolean,
  expense: Expense,
): Branching<L> {
  const { link, step, effect } = threat;
  const { theory } = plan.workshop;
  const refinements: Refinement<L>[] = [];
  const offer = (describe: () => Choice, act: (fork: PartialPlan<L>) => boolean, unifies = uncertain) => {
    const apply = (fork: PartialPlan<L>) => {
      fork.threats.splice(fork.threats.indexOf(threat), 1);
      return (!unifies || theory.unify(effect!.literal, link.literal)) && act(fork);
    };
    refinements.push({ describe, apply });
  };
  const about = (kind: "separate" | "defuse" | "disarm") => () => ({ kind, step: plan.idOf(step) });
  if (uncertain) offer(about("separate"), () => theory.separate(effect!.literal, link.literal), false);
  for (const [first, second] of [[link.step, step] as const, [step, link.producer] as const]) {
    if (!plan.canOrder(first, second)) continue;
    offer(
      () => ({ kind: "order", first: plan.idOf(first), second: plan.idOf(second) }),
      (fork) => fork.order(first, second),
    );
  }
  if (effect?.condition) offer(about("defuse"), (fork) => fork.defuse(step, effect, link.inhibited));
  if (plan.statuses[step] === "idle") offer(about("disarm"), (fork) => fork.disarm(step, expense !== "full"));
  return { kind: "protect", step: link.step, goal: () => theory.describe(link.literal), refinements };
}
