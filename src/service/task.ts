import { Goals } from "../calculus/goals.js";
import { stateOf } from "../objects/create.js";
import type { EventState } from "../objects/event-type.js";
import type { FactProvider } from "../objects/knowledge-base.js";
import { snapshotOf } from "../objects/providers.js";
import { UrPlan } from "../objects/ur-plan.js";
import type { Task } from "../search/search.js";
import { unboundRole } from "../search/unbound.js";
import type { Condition } from "../model/conditions.js";
import { declaresConditions } from "../model/flatten.js";
import type { EventValue } from "../model/plan-state.js";
import type { ActionSchema } from "../model/schema.js";
import { freeVariables } from "../model/traverse.js";
import { Universe } from "../model/universe.js";
import { Vocabulary } from "../model/vocabulary.js";
import { EveError, quote } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
import { type Fact, type Var, type VariableId } from "../terms/term.js";

export function planStateOf(plan: UrPlan, request: string): EventState {
  if (isPlainObject(plan) && "status" in plan)
    throw new EveError("invalid-argument", `${request} needs a plan, not a result. Pass result.plan, if it is solved.`);
  const state = stateOf(plan, request);
  if (state.body) return state;
  throw new EveError(
    "invalid-argument",
    `${request} needs a plan, not the action ${quote(state.schema.name)}. Add it to a UrPlan.`,
  );
}

/** Freezes a request: later changes to the knowledge base, the types or the plan do not reach it. */
export function makeTask(
  provider: FactProvider,
  types: readonly EventState[],
  conditions: readonly Condition[],
  given: EventState = stateOf(UrPlan, "synthesis"),
  assumable: readonly Fact[] = [],
): Task {
  const goals = new Goals(conditions);
  const schemas = collectSchemas(given, new Set(types.map((type) => type.schema)));
  const vocabulary = new Vocabulary(schemas).read(goals.conditions, "the goals").read(assumable, "what may be assumed");
  const start = snapshotOf(provider, vocabulary.samples);
  return { start, universe: new Universe(start), types, goals, given, vocabulary: vocabulary.agreeWith(start) };
}

function collectSchemas(plan: EventValue, found: Set<ActionSchema>): Set<ActionSchema> {
  for (const { event } of plan.body!.steps) {
    found.add(event.schema);
    if (event.body) collectSchemas(event, found);
  }
  return found;
}

/** Refuses a type of which the planner could never make a step. */
export function expectPlannable(type: EventState): EventState {
  const { name, roles, preconditions, constraints, changes } = type.schema;
  if (type.body && !declaresConditions(type)) {
    const problem = `The plan ${quote(name)} has no conditions of its own, so it cannot be used as an action type.`;
    throw new EveError("unsupported", `${problem} Give it some with addConditions.`);
  }
  const used = new Map<VariableId, Var>();
  for (const node of [...preconditions, ...constraints, ...changes.flatMap((it) => [it.fact, ...it.conditions])])
    freeVariables(node, used);
  const loose = roles.find((role, index) => type.values[index] === undefined && !role.domain && !used.has(role.name));
  if (loose) throw unboundRole(loose.name, name);
  return type;
}
