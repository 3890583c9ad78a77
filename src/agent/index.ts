/**
 * An agent that takes goals, plans for them, and repairs its plans as the world changes.
 *
 * @module eve-planner/agent
 */

export { Agent } from "./agent.js";
export type { AgentEvents, Commitment, Goal, PlanSource } from "./events.js";
export type { Achievement, GoalOptions } from "./goal-queue.js";
export type { AgentOptions } from "./options.js";
export type { Reaction, SituationRule } from "./recognition.js";
export { LocalChannel, Signal, Wait, type Channel } from "./channel.js";
export { splitPlan, type Part } from "./split.js";
