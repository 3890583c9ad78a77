import { needsRoles } from "../../model/nesting.js";
import {
  MAX_PLAN_NESTING,
  MAX_STEPS,
  idProblem,
  makePlan,
  type PlanState,
  type RoleMapping,
  type StepFields,
} from "../../model/plan-state.js";
import { roleIndex } from "../../model/schema.js";
import { EveError, quote } from "../../support/errors.js";
import { Graph } from "../../support/graph.js";
import { suggest } from "../../support/suggest.js";
import { termFromJson } from "../../terms/decode.js";
import { isVariable, sameTerm, type Term } from "../../terms/term.js";
import { instantiate, withRoles } from "../create.js";
import { typeOf, type EventState } from "../event-type.js";
import { reviveRoles } from "../revive.js";
import { checkRoleMap, toRoleMap } from "../role-map.js";
import { rolesOfClass, toRoles } from "../role.js";
import { SNAPSHOT } from "../ur-event.js";
import { readGoals } from "./read-goals.js";
import { expectFormat, listAt, malformed, nameAt, objectAt, whole } from "./shape.js";
import { PLAN_FORMAT, PLAN_VERSION } from "./write-plan.js";

/** What a plan whose type is not among the given ones is made from. */
interface Blanks {
  readonly outer: EventState;
  readonly nested: EventState;
}

/** Reads a stored plan, or its text. */
export function readPlan(given: unknown, types: readonly EventState[], blanks: Blanks): EventState {
  const json = whole(given);
  expectFormat(json, PLAN_FORMAT, PLAN_VERSION, "The plan is stored");
  const reader = new PlanReader(types, blanks);
  const plan = reader.event({ type: json.type ?? blanks.outer.schema.name, roles: json.roles, plan: json }, "", "", 1);
  return json.goals === undefined ? plan : { ...plan, body: { ...plan.body!, goals: readGoals(json.goals) } };
}

class PlanReader {
  readonly #types = new Map<string, EventState[]>();

  constructor(
    types: readonly EventState[],
    private readonly blanks: Blanks,
  ) {
    for (const type of types) this.#types.set(type.schema.name, [...(this.#types.get(type.schema.name) ?? []), type]);
  }

  event(json: Record<string, unknown>, where: string, whereSteps: string, depth: number): EventState {
    const name = nameAt(json.type, `${where}type`);
    const stored = objectAt(json.roles ?? {}, `${where}roles`);
    const entries = Object.entries(stored).map(
      ([role, value]) => [role, termFromJson(value, `${where}roles`)] as const,
    );
    const roles = Object.fromEntries(entries.filter(([, value]) => !isVariable(value)));
    const isPlan = json.plan !== undefined;
    const namesakes = (this.#types.get(name) ?? []).filter((type) => !isPlan || type.body);
    const blank = depth === 1 ? this.blanks.outer : this.blanks.nested;
    // A plan that is only its steps can be rebuilt, and so can one whose class is the one that is reading it.
    const isKnown = isPlan && (objectAt(json.plan, `${where}plan`).typed !== true || needsRoles(blank));
    const type =
      namesakes.find((each) => agrees(each, roles)) ?? namesakes[0] ?? (isKnown && planType(blank, name, stored));
    if (!type) {
      const hint = `${suggest(name, this.#types.keys())} Pass every type that the plan uses.`;
      throw new EveError(
        "unknown-action-type",
        `In the stored plan, ${where}type is ${quote(name)}, which is not a known action type. ${hint}`,
      );
    }
    const body = isPlan ? this.#steps(objectAt(json.plan, `${where}plan`), whereSteps, depth) : type.body;
    if (body) checkRoleMap({ ...type, body });
    const state = withRoles({ ...type, body }, roles);
    const missing = state.schema.roles.find(
      (role, at) => state.values[at] === undefined && !Object.hasOwn(stored, role.name),
    );
    if (missing) {
      const problem = `In the stored plan, ${where}roles leaves the role ${quote(missing.name)} of ${quote(name)} unbound.`;
      throw new EveError("unbound-role", `${problem} Give it a value.`);
    }
    return revived(state, roles);
  }

  #steps(json: Record<string, unknown>, where: string, depth: number): PlanState {
    const list = listAt(json.steps, `${where}steps`);
    if (depth > MAX_PLAN_NESTING || list.length > MAX_STEPS)
      throw new EveError(
        "too-large",
        `A plan has at most ${MAX_STEPS} steps, nested at most ${MAX_PLAN_NESTING} deep.`,
      );
    const places = new Map<string, number>();
    const steps = list.map((item, index): StepFields => {
      const here = `${where}steps[${index}]`;
      const step = objectAt(item, here);
      const id = nameAt(step.id, `${here}.id`);
      const problem = places.has(id) ? `The id ${quote(id)} is used twice.` : idProblem(id);
      if (problem) throw new EveError("invalid-json", `In the stored plan, ${here} is wrong. ${problem}`);
      if (typeof (step.optional ?? false) !== "boolean")
        throw malformed(`${here}.optional`, "true or false", step.optional);
      places.set(id, index);
      return { id, event: this.event(step, `${here}.`, `${here}.plan.`, depth + 1), optional: step.optional === true };
    });
    const pairs = listAt(json.before, `${where}before`).map((pair, index) =>
      readPair(pair, `${where}before[${index}]`, places),
    );
    const { cycle } = Graph.ofPairs(steps.length, pairs).sort();
    if (cycle) {
      const ids = [...cycle.slice(0, 10), cycle[0]!].map((index) => quote(steps[index]!.id));
      if (cycle.length > 10) ids.splice(-1, 0, "...");
      throw new EveError(
        "cycle",
        `The orderings of the stored plan form a cycle: ${ids.join(" before ")}. Remove one.`,
      );
    }
    return makePlan(steps, pairs, {
      roleMap: toRoleMap(listAt(json.roleMap ?? [], `${where}roleMap`) as RoleMapping[]),
    });
  }
}

function planType(blank: EventState, id: string, storedRoles: object): EventState {
  const { Class, definition, fields } = blank.schema;
  const roles = [...definition.roles, ...toRoles(Object.keys(storedRoles))];
  const schema = typeOf(Class, { ...definition, id, roles }, fields);
  return { schema, values: schema.roles.map(() => undefined), body: blank.body };
}

function readPair(json: unknown, where: string, places: ReadonlyMap<string, number>): [number, number] {
  if (!Array.isArray(json) || json.length !== 2) throw malformed(where, "a pair of ids", json);
  const place = (id: string) => {
    if (places.has(id)) return places.get(id)!;
    const problem = `In the stored plan, ${where} names ${quote(id)}, which is no step.`;
    throw new EveError("unknown-step", `${problem} ${suggest(id, places.keys())}`);
  };
  return [place(nameAt(json[0], `${where}[0]`)), place(nameAt(json[1], `${where}[1]`))];
}

function agrees({ schema, values }: EventState, roles: Readonly<Record<string, Term>>): boolean {
  return Object.entries(roles).every(([name, value]) => sameTerm(values[roleIndex(schema, name)] ?? value, value));
}

/** Lets the user's class have its say on the roles that are its fields. */
function revived(state: EventState, roles: Readonly<Record<string, Term>>): EventState {
  const fields = rolesOfClass(state.schema.Class).filter(({ name }) => Object.hasOwn(roles, name));
  if (fields.length === 0) return state;
  const event = instantiate(state);
  reviveRoles(event, Object.fromEntries(fields.map(({ name }) => [name, roles[name]!])));
  return { ...state, values: event[SNAPSHOT](true).values };
}
