import { EveError, quote } from "../support/errors.js";
import type { Pair } from "../support/graph.js";
import { suggest } from "../support/suggest.js";
import { Vector } from "../support/vector.js";
import type { Condition } from "./conditions.js";
import type { FactSet } from "./fact-set.js";
import { Ordering } from "./ordering/ordering.js";
import type { Instance } from "./schema.js";

/* A plan is a tree. Each step is an action or a group, and a group holds steps and an ordering of its own. */

/** The ids of the default events (8.4), which every step follows and precedes. They are implied and never stored. */
export const INITIAL_ID = "initial";
export const END_ID = "end";

/** Joins the ids on the way to a step of a nested plan. */
export const PATH_SEPARATOR = "/";

/** The most steps in a plan, those of nested plans included. */
export const MAX_STEPS = 1_000_000;
export const MAX_PLAN_NESTING = 100;

/** An action or a plan, as a value. */
export interface EventValue extends Instance {
  readonly body?: PlanState | undefined;
}

/** A plan as a value. */
export interface PlanValue extends EventValue {
  readonly body: PlanState;
}

/** What every step has. */
export interface StepFields {
  readonly id: string;
  readonly event: EventValue;
  /** Whether the plan reaches its goals even if this step's preconditions fail and it is skipped. */
  readonly optional: boolean;
}

export interface ActionStep extends StepFields {
  readonly kind: "action";
}

/** A step that is itself a plan. */
export interface GroupStep extends StepFields {
  readonly kind: "group";
  readonly event: PlanValue;
}

export type Step = ActionStep | GroupStep;

/** Ties a role of a plan to a role of one of its steps. */
export type RoleMapping = readonly [planRole: string, step: string, stepRole: string];

/** The content of a plan. It is immutable, and shares structure with the states that it came from. */
export interface PlanState {
  readonly steps: Vector<Step>;
  readonly ordering: Ordering;
  readonly roleMap: readonly RoleMapping[];
  /** What the plan was made for, if a planner made it. */
  readonly goals: readonly Condition[] | undefined;
  /** The facts that it was made from. They serve to explain it, and are not stored. */
  readonly start?: FactSet | undefined;
  /** The number of steps at all levels. */
  readonly totalSteps: number;
  /** The number of levels. It is 1 if no step is a group. */
  readonly depth: number;
  /** The highest number in an id such as `e7`. */
  readonly highestNumber: number;
  /**
   * Where an id stands in this state or in one related to it. Related states share the table and only add to it, so
   * an entry is a hint that `steps` must confirm.
   */
  readonly places: Map<string, number[]>;
}

export function isPlan(event: EventValue): event is PlanValue {
  return event.body !== undefined;
}

/** Tags a step as an action or a group. */
export function makeStep({ id, event, optional }: StepFields): Step {
  if (isPlan(event)) return { kind: "group", id, event, optional };
  return { kind: "action", id, event, optional };
}

/** The number of steps that an event adds to a plan, at all levels. */
function sizeOf(event: EventValue): number {
  return 1 + (event.body?.totalSteps ?? 0);
}

/** The depth of a plan that holds the event. */
function depthOf(event: EventValue): number {
  return 1 + (event.body?.depth ?? 0);
}

/** The number in an id such as `e7`, and 0 for any other id. */
function numberOf(id: string): number {
  return /^e\d{1,15}$/.test(id) ? Number(id.slice(1)) : 0;
}

/** The caller vouches that the ids are distinct and that the pairs form no cycle. */
export function makePlan(
  steps: readonly StepFields[] = [],
  pairs: readonly Pair[] = [],
  { goals, roleMap = [] }: Partial<Pick<PlanState, "goals" | "roleMap">> = {},
): PlanState {
  return expectWithinLimits({
    steps: Vector.of(steps.map(makeStep)),
    ordering: Ordering.of(steps.length, pairs),
    roleMap,
    goals,
    totalSteps: steps.reduce((sum, step) => sum + sizeOf(step.event), 0),
    depth: steps.reduce((deepest, step) => Math.max(deepest, depthOf(step.event)), 1),
    highestNumber: steps.reduce((highest, step) => Math.max(highest, numberOf(step.id)), 0),
    places: new Map(steps.map((step, index) => [step.id, [index]])),
  });
}

function expectWithinLimits(plan: PlanState): PlanState {
  if (plan.totalSteps > MAX_STEPS) throw new EveError("too-large", `A plan holds at most ${MAX_STEPS} steps in all.`);
  if (plan.depth > MAX_PLAN_NESTING) {
    throw new EveError("too-large", `Plans nest at most ${MAX_PLAN_NESTING} levels deep.`);
  }
  return plan;
}

/** The index of a step, or -1. */
export function findStep(plan: PlanState, id: string): number {
  const places = plan.places.get(id);
  if (!places) return -1;
  for (const index of places) {
    if (plan.steps.get(index)?.id === id) return index;
  }
  return -1;
}

/** The index of a step that a caller has named. */
export function expectStep(plan: PlanState, id: string): number {
  const index = findStep(plan, id);
  if (index >= 0) return index;
  const ids = plan.steps.toArray().map((step) => step.id);
  const hint = typeof id === "string" ? suggest(id, ids) : "Pass the id that addEvent returned.";
  throw new EveError("unknown-step", `The plan has no step ${quote(String(id))}. ${hint}`);
}

/** The next of `e1`, `e2`, ..., counting from the plan's size or from the highest that is taken. */
export function freeId(plan: PlanState): string {
  return `e${Math.max(plan.steps.size, plan.highestNumber) + 1}`;
}

/** Why an id cannot be a step's, if it cannot. */
export function idProblem(id: string): string | undefined {
  if (id === INITIAL_ID || id === END_ID) return `The id ${quote(id)} belongs to a default event. Choose another.`;
  if (id.includes(PATH_SEPARATOR)) return `The id ${quote(id)} holds "/", which joins the ids of nested steps.`;
  return undefined;
}

/** The plan with one more step, which is not ordered against any other. */
export function withStep(plan: PlanState, step: StepFields): PlanState {
  const grown = expectWithinLimits({
    ...plan,
    steps: plan.steps.push(makeStep(step)),
    ordering: plan.ordering.grow(),
    totalSteps: plan.totalSteps + sizeOf(step.event),
    depth: Math.max(plan.depth, depthOf(step.event)),
    highestNumber: Math.max(plan.highestNumber, numberOf(step.id)),
  });

  const index = plan.steps.size;
  const places = plan.places.get(step.id);
  if (!places) plan.places.set(step.id, [index]);
  else if (!places.includes(index)) places.push(index);
  return grown;
}

/** The plan with another event at one of its steps. */
export function withEvent(plan: PlanState, index: number, event: EventValue): PlanState {
  const old = plan.steps.get(index)!;
  return expectWithinLimits({
    ...plan,
    steps: plan.steps.set(index, makeStep({ ...old, event })),
    totalSteps: plan.totalSteps + sizeOf(event) - sizeOf(old.event),
    depth: Math.max(plan.depth, depthOf(event)),
  });
}
