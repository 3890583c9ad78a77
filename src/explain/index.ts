/**
 * Why a step is in a plan, why one step precedes another, and why there is no plan.
 *
 * @module eve-planner/explain
 */

export { explainFailure, type FailureOptions } from "./failure.js";
export type { Conflict, FailureExplanation, Hurdle, Solvable, Unreachable } from "./failure-kinds.js";
export {
  explainPlan,
  type ExplainOptions,
  type OrderExplanation,
  type PlanExplanation,
  type StepExplanation,
} from "./plan.js";
export type { Reason } from "./reasons.js";
