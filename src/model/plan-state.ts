import { EveError, quote } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import type { Condition } from "./conditions.js";
import type { FactSet } from "./fact-set.js";
import { SparseOrdering, type Ordering } from "./ordering.js";
import type { Instance } from "./schema.js";
import { Vector } from "../support/vector.js";

/** The default events (8.4), which every step follows and precedes. They are implied and never stored. */
export const INITIAL = "initial";
export const END = "end";

/** Joins the ids on the way to a step of a nested plan. */
export const PATH_SEPARATOR = "/";

/** The most steps in a plan, those of nested plans included. */
export const MAX_STEPS = 1_000_000;
export const MAX_PLAN_NESTING = 100;

/** An action or a plan, as a value. */
export interface EventValue extends Instance {
  readonly body?: PlanState | undefined;
}

export interface Step {
  readonly id: string;
  readonly event: EventValue;
  /** Whether the plan reaches its goals even if this step's preconditions fail and it is skipped. */
  readonly optional: boolean;
}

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
  /** The number of steps at all levels, and the number of levels. */
  readonly totalSteps: number;
  readonly depth: number;
  /** The highest number in an id such as `e7`. */
  readonly highestNumber: number;
  /**
   * Where an id stands in this state or in one related to it. Related states share the table and only add to it, so
   * an entry is a hint that `steps` must confirm.
   */
  readonly places: Map<string, number[]>;
}

const sizeOf = (event: EventValue) => 1 + (event.body?.totalSteps ?? 0);
const numberOf = ({ id }: Step) => (/^e\d{1,15}$/.test(id) ? Number(id.slice(1)) : 0);
const depthOf = (event: EventValue) => 1 + (event.body?.depth ?? 0);

/** The caller vouches that the ids are distinct and that the pairs form no cycle. */
export function makePlan(
  steps: readonly Step[] = [],
  pairs: Iterable<readonly [number, number]> = [],
  rest: Partial<Pick<PlanState, "goals" | "roleMap">> = {},
): PlanState {
  return checkSize({
    steps: Vector.of(steps),
    ordering: SparseOrdering.of(steps.length, pairs),
    roleMap: rest.roleMap ?? [],
    goals: rest.goals,
    totalSteps: steps.reduce((sum, step) => sum + sizeOf(step.event), 0),
    depth: steps.reduce((deepest, step) => Math.max(deepest, depthOf(step.event)), 1),
    highestNumber: steps.reduce((highest, step) => Math.max(highest, numberOf(step)), 0),
    places: new Map(steps.map((step, index) => [step.id, [index]])),
  });
}

function checkSize(plan: PlanState): PlanState {
  if (plan.totalSteps > MAX_STEPS) throw new EveError("too-large", `A plan holds at most ${MAX_STEPS} steps in all.`);
  if (plan.depth > MAX_PLAN_NESTING)
    throw new EveError("too-large", `Plans nest at most ${MAX_PLAN_NESTING} levels deep.`);
  return plan;
}

/** The index of a step, or -1. */
export function findStep(plan: PlanState, id: string): number {
  const places = plan.places.get(id);
  if (places) for (const index of places) if (plan.steps.get(index)?.id === id) return index;
  return -1;
}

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
  if (id === INITIAL || id === END) return `The id ${quote(id)} belongs to a default event. Choose another.`;
  if (id.includes(PATH_SEPARATOR)) return `The id ${quote(id)} holds "/", which joins the ids of nested steps.`;
  return undefined;
}

export function withStep(plan: PlanState, step: Step): PlanState {
  const grown = checkSize({
    ...plan,
    steps: plan.steps.push(step),
    ordering: plan.ordering.grow(),
    totalSteps: plan.totalSteps + sizeOf(step.event),
    depth: Math.max(plan.depth, depthOf(step.event)),
    highestNumber: Math.max(plan.highestNumber, numberOf(step)),
  });
  const places = plan.places.get(step.id);
  if (!places) plan.places.set(step.id, [plan.steps.size]);
  else if (!places.includes(plan.steps.size)) places.push(plan.steps.size);
  return grown;
}

export function withEvent(plan: PlanState, index: number, event: EventValue): PlanState {
  const old = plan.steps.get(index)!;
  return checkSize({
    ...plan,
    steps: plan.steps.set(index, { ...old, event }),
    totalSteps: plan.totalSteps + sizeOf(event) - sizeOf(old.event),
    depth: Math.max(plan.depth, depthOf(event)),
  });
}
