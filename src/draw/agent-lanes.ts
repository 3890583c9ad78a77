import { mappedValues } from "../model/nesting.js";
import type { EventValue } from "../model/plan-state.js";
import { roleIndex } from "../model/schema.js";
import { EveError, printable, quote } from "../support/errors.js";
import { closest } from "../support/suggest.js";
import { formatTerm, keyOf, type TermKey } from "../terms/format.js";
import type { Term } from "../terms/term.js";
import type { ListedStep } from "./picture-of-plan.js";
import { NO_AGENT } from "./picture.js";

export const DEFAULT_AGENT_ROLE = "agent";

/** A shorter name is too close to too many others to be taken for a misspelling. */
const MIN_MISSPELT_LENGTH = 4;

interface LaneAssignment {
  /** The names of the lanes, from left to right. There is always at least one. */
  readonly names: string[];
  readonly laneByStep: number[];
}

/** Gives each agent a lane, in the order of their names. */
export function assignLanes(steps: readonly ListedStep[], agentRoles: readonly string[]): LaneAssignment {
  if (steps.length === 0) return { names: [NO_AGENT], laneByStep: [] };
  const agents = agentsOf(steps, agentRoles);
  if (agents.every((agent) => agent === undefined)) refuseMisspeltRoles(agentRoles, steps);

  const agentsByKey = new Map(agents.map((agent) => [keyOfAgent(agent), agent]));
  const lanes = Array.from(agentsByKey, ([key, agent]) => ({ key, name: nameOfAgent(agent) }));
  lanes.sort((first, second) => first.name.localeCompare(second.name, "en", { numeric: true }));

  const laneByKey = new Map(lanes.map(({ key }, lane) => [key, lane]));
  return {
    names: lanes.map((lane) => lane.name),
    laneByStep: agents.map((agent) => laneByKey.get(keyOfAgent(agent))!),
  };
}

/** The agent of each step, if it has one. */
function agentsOf(steps: readonly ListedStep[], agentRoles: readonly string[]): (Term | undefined)[] {
  // A step without an agent has that of the plan around it.
  const agents: (Term | undefined)[] = [];
  for (const { step, parent } of steps) {
    const inherited = parent === undefined ? undefined : agents[parent];
    agents.push(declaredAgentOf(step.event, agentRoles) ?? inherited);
  }

  // A plan that still has none takes that of its first step, which is next in the list. Inner plans are settled first.
  for (let index = steps.length - 1; index >= 0; index--) {
    const hasSteps = steps[index]!.step.steps.length > 0;
    if (hasSteps) agents[index] ??= agents[index + 1];
  }
  return agents;
}

/** The value of the first of the roles that the event has a value for. */
function declaredAgentOf(event: EventValue, agentRoles: readonly string[]): Term | undefined {
  const values = mappedValues(event);
  const candidates = agentRoles.map((role) => values[roleIndex(event.schema, role)]);
  return candidates.find((value) => value !== undefined);
}

function keyOfAgent(agent: Term | undefined): TermKey | undefined {
  return agent === undefined ? undefined : keyOf(agent);
}

/** A string is shown without quotes, unless it is empty and would pass for no agent. */
function nameOfAgent(agent: Term | undefined): string {
  if (agent === undefined) return NO_AGENT;
  return typeof agent === "string" && agent !== "" ? printable(agent) : formatTerm(agent);
}

/** A plan may well have no step with the role, so only a near miss is an error. */
function refuseMisspeltRoles(agentRoles: readonly string[], steps: readonly ListedStep[]): void {
  const knownRoles = steps.flatMap(({ step }) => step.event.schema.roles.map((role) => role.name));
  for (const role of agentRoles) {
    if (role === DEFAULT_AGENT_ROLE || role.length < MIN_MISSPELT_LENGTH) continue;
    const meant = closest(role, knownRoles);
    if (!meant) continue;
    const problem = `No step has a role ${quote(role)} to draw lanes by.`;
    throw new EveError("unknown-role", `${problem} Did you mean ${quote(meant)}?`);
  }
}
