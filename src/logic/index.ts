/**
 * Abductive logic programming with constraints, and planning with numeric time and observations on top of it.
 *
 * @module eve-planner/logic
 */

export type { Answer, AnswerText, LabelOptions } from "./answer.js";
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
export type { OpenGoal, TimedPlan, TimedStep } from "./timed/timed-plan.js";
export { happens, holds, observed, planned, type Time } from "./timed/rule-atoms.js";
