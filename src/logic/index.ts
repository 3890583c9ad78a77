/**
 * Abductive logic programming with constraints, and planning with numeric time and observations on top of it.
 *
 * @module eve-planner/logic
 */

export { Answer, type AnswerText, type LabelOptions } from "./answer.js";
export type { Ending, Undefined } from "./ending.js";
export { LogicProgram, cons, type AbduceOptions, type Abduction, type AnswerOptions, type Goals } from "./program.js";
export type { GoalSelection } from "./timed/agenda.js";
export {
  TimedPlanner,
  type GoalTimes,
  type Planned,
  type RoundOptions,
  type RoundResult,
  type TimedPlannerOptions,
} from "./timed/planner.js";
export { TimedPlan, type OpenGoal, type TimedStep } from "./timed/timed-plan.js";
export { happens, holds, observed, planned, type Time } from "./timed/vocabulary.js";
