import type { Flaw } from "../../calculus/flaws.js";
import type { UrPlan } from "../../objects/ur-plan.js";
import { compute, resultOf } from "../../service/listing.js";
import { expectOptions } from "../../support/suggest.js";
import { EXPLAIN_OPTIONS, explainedTaskOf, type ExplainOptions } from "./explained-task.js";
import { Explainer, type OrderExplanation, type StepExplanation } from "./explainer.js";

/** Answers questions about one plan. A nested step is named by its path, such as `e2/e1`. */
export interface PlanExplanation {
  /** What is not proved of the plan. */
  readonly flaws: readonly Flaw[];
  /** Says which goal a step serves, and how. */
  whyStep(id: string): StepExplanation;
  /** Says why `first` precedes `second`, or that it need not. */
  whyBefore(first: string, second: string): OrderExplanation;
}

/**
 * Works out what each step and each ordering of a plan is for.
 *
 * @example
 * ```ts
 * const why = await explainPlan(result.plan);
 * console.log(why.whyStep("e1").message, why.whyBefore("e1", "e3").message);
 * ```
 */
export async function explainPlan(plan: UrPlan, options: ExplainOptions = {}): Promise<PlanExplanation> {
  expectOptions(options, EXPLAIN_OPTIONS, "explainPlan");
  const { knowledgeBase, goals, ...limits } = options;
  const task = explainedTaskOf(plan, { knowledgeBase, goals }, "explainPlan");

  const explainer = resultOf(await compute(limits, () => Explainer.of(task)));
  return {
    flaws: explainer.flaws,
    whyStep: (id) => explainer.whyStep(id),
    whyBefore: (first, second) => explainer.whyBefore(first, second),
  };
}
