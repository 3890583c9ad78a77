import { mappedValues, stepsOf } from "../model/nesting.js";
import { expectStep, type EventValue, type RoleMapping } from "../model/plan-state.js";
import { roleIndex } from "../model/schema.js";
import { unknownRole } from "../model/well-formed.js";
import { EveError, expectList, quote } from "../support/errors.js";
import { isVariable } from "../terms/term.js";
import { toRoleValue } from "./role-value.js";

/** Checks the shape of a caller's role map, and copies it. */
export function toRoleMap(mappings: readonly RoleMapping[]): RoleMapping[] {
  return Array.from(expectList(mappings, "A role map"), (mapping: unknown) => {
    const parts = Array.isArray(mapping) ? [...(mapping as unknown[])] : [];
    if (parts.length === 3 && parts.every((part) => typeof part === "string")) return parts as unknown as RoleMapping;
    throw new EveError(
      "invalid-argument",
      "Each entry of a role map is [role of the plan, step id, role of the step].",
    );
  });
}

/** Checks that a plan's role map names roles and steps that exist, and gives each step's role one source. */
export function checkRoleMap({ schema, body }: EventValue): void {
  const sources = new Map<string, string>();
  for (const [planRole, id, stepRole] of body!.roleMap) {
    const step = body!.steps.get(expectStep(body!, id))!.event.schema;
    if (roleIndex(schema, planRole) < 0)
      throw unknownRole(planRole, schema.roles, schema.name, "Add it with addRoles.");
    if (roleIndex(step, stepRole) < 0) throw unknownRole(stepRole, step.roles, step.name);
    const earlier = sources.get(`${id}/${stepRole}`) ?? planRole;
    if (earlier !== planRole) {
      const problem = `The role ${quote(stepRole)} of step ${quote(id)} is tied to ${quote(earlier)} and to ${quote(planRole)}.`;
      throw new EveError("role-conflict", `${problem} Use one role of the plan for both.`);
    }
    sources.set(`${id}/${stepRole}`, planRole);
  }
}

/** The event with the values that its role map takes from its steps. Each mapped value must fit wherever it goes. */
export function withMappedValues<Event extends EventValue>(event: Event): Event {
  if (!event.body?.roleMap.length) return event;
  const values = mappedValues(event);
  expectInDomains({ ...event, values });
  const mapped = new Set(event.body.roleMap.map(([, id]) => id));
  for (const step of stepsOf(event)) {
    if (mapped.has(step.id)) expectInDomains(withMappedValues(step.event));
  }
  return { ...event, values };
}

function expectInDomains({ schema, values }: EventValue): void {
  schema.roles.forEach((role, index) => {
    // A search's variable is kept in its domain by the search.
    const value = values[index];
    if (role.domain && value !== undefined && !isVariable(value)) toRoleValue(value, role, schema.name);
  });
}
