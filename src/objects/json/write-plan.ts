import { needsRoles, mappedValues, stepsOf } from "../../model/nesting.js";
import type { EventValue, RoleMapping } from "../../model/plan-state.js";
import type { Pair } from "../../support/graph.js";
import { termToJson, type Json } from "../../terms/encode.js";
import { writeGoals } from "./write-goals.js";

export const PLAN_FORMAT = "eve-plan";
export const PLAN_VERSION = 1;

/** The steps and orderings of a stored plan, at any level. */
export interface StoredSteps {
  /** The steps, in an order that the plan allows. */
  readonly steps: readonly StoredStep[];
  /** The orderings that do not follow from others, as pairs of ids. */
  readonly before: readonly (readonly [string, string])[];
  /** The role map, if there is one. */
  readonly roleMap?: readonly RoleMapping[];
  /** Present if the plan has conditions or constraints of its own, so that it cannot be read without its type. */
  readonly typed?: true;
}

/** One step of a stored plan. */
export interface StoredStep {
  /** Its id. */
  readonly id: string;
  /** The name of its type. */
  readonly type: string;
  /** Every role. One that is unbound is `{ "$variable": name }`. */
  readonly roles: Readonly<Record<string, Json>>;
  /** Present if the step may be skipped. */
  readonly optional?: true;
  /** Present if the step is a plan. */
  readonly plan?: StoredSteps;
}

/** A plan as JSON. Later versions may add keys. */
export interface StoredPlan extends StoredSteps {
  /** Marks the document. */
  readonly format: "eve-plan";
  /** The version of the format. */
  readonly version: 1;
  /** The plan's own type name, if it has one. */
  readonly type?: string;
  /** The plan's own roles, if it has any. */
  readonly roles?: Readonly<Record<string, Json>>;
  /** What the plan was made for. Absent if a goal holds a JavaScript predicate, which cannot be stored. */
  readonly goals?: Json;
}

export function writePlan(plan: EventValue): StoredPlan {
  const goals = plan.body!.goals && writeGoals(plan.body!.goals);
  return {
    format: PLAN_FORMAT,
    version: PLAN_VERSION,
    ...(plan.schema.name !== "UrPlan" && { type: plan.schema.name }),
    ...(plan.values.length > 0 && { roles: writeRoles(plan) }),
    ...writeSteps(plan),
    ...(goals && { goals }),
  };
}

function writeRoles(event: EventValue): Record<string, Json> {
  const values = mappedValues(event);
  const entries = event.schema.roles.map(({ name }, index): [string, Json] => {
    const value = values[index];
    return [name, value === undefined ? { $variable: name } : termToJson(value)];
  });
  return Object.fromEntries(entries);
}

function writeSteps(plan: EventValue): StoredSteps {
  const { ordering, roleMap } = plan.body!;
  const steps = stepsOf(plan);
  const { nodes: order, rank, reduction } = ordering.ranked();
  const byRanks = (left: Pair, right: Pair) => rank[left[0]]! - rank[right[0]]! || rank[left[1]]! - rank[right[1]]!;
  return {
    steps: order.map((index) => {
      const { id, event, optional } = steps[index]!;
      const step = { id, type: event.schema.name, roles: writeRoles(event) };
      return { ...step, ...(optional && { optional }), ...(event.body && { plan: writeSteps(event) }) };
    }),
    before: reduction.sort(byRanks).map(([first, second]) => [steps[first]!.id, steps[second]!.id]),
    ...(needsRoles(plan) && { typed: true }),
    ...(roleMap.length > 0 && { roleMap: roleMap.map((mapping) => [...mapping] as const) }),
  };
}
