import { outlineOf, type Entry } from "../display/outline.js";
import { mappedValues } from "../model/nesting.js";
import { PATH_SEPARATOR, type EventValue } from "../model/plan-state.js";
import { roleIndex } from "../model/schema.js";
import { EveError, printable, quote } from "../support/errors.js";
import { closest } from "../support/suggest.js";
import { formatTerm, keyOf, type TermKey } from "../terms/format.js";
import type { Term } from "../terms/term.js";
import type { Picture, Shape } from "./picture.js";

/** The layout takes seconds at this size, and nobody reads a larger picture. */
const MOST_STEPS = 1000;

export const DEFAULT_AGENT_ROLE = "agent";

/** `paths` are the steps' ids as the plan has them. */
export function pictureOf(
  plan: EventValue,
  agentRoles: readonly string[],
  title?: string,
): { picture: Picture; paths: string[] } {
  const { totalSteps } = plan.body!;
  if (totalSteps > MOST_STEPS)
    throw new EveError(
      "too-large",
      `A drawing holds at most ${MOST_STEPS} steps, and this plan has ${totalSteps}. Use the format "dot".`,
    );
  const outline = outlineOf(plan);
  const whole = outline.find(({ id }) => id === undefined);
  const [shapes, paths, agents]: [Shape[], string[], (Term | undefined)[]] = [[], [], []];
  const places = new Map<Entry, number>();
  /** A step without an agent has that of the plan around it, and a plan without one that of its first step. */
  const add = (entry: Entry, parent?: number): void => {
    const { event, steps, call, optional } = entry;
    const [place, values] = [shapes.length, mappedValues(event)];
    const own = agentRoles.map((role) => values[roleIndex(event.schema, role)]).find((it) => it !== undefined);
    const after = entry.after.map((it) => places.get(it)!);
    places.set(entry, place);
    paths.push(entry.path.join(PATH_SEPARATOR));
    shapes.push({
      id: printable(paths[place]!),
      type: printable(event.schema.name),
      call,
      parent,
      after,
      lane: 0,
      hasSteps: steps.length > 0,
      optional,
    });
    agents.push(own ?? agents[parent ?? -1]);
    for (const step of steps) add(step, place);
    if (steps.length > 0) agents[place] ??= agents[place + 1];
  };
  for (const entry of whole?.steps ?? outline) add(entry);
  if (agents.every((agent) => agent === undefined)) refuseMisspelling(agentRoles, places.keys());
  const named = new Map(agents.map((agent) => [agent === undefined ? agent : keyOf(agent), agent]));
  const nameOf = (agent: Term | undefined) =>
    agent === undefined ? "" : typeof agent === "string" && agent ? printable(agent) : formatTerm(agent);
  const lanes = [...named].map(([key, agent]) => ({ key, name: nameOf(agent) }));
  lanes.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
  const numbers = new Map<TermKey | undefined, number>(lanes.map(({ key }, lane) => [key, lane]));
  const laneOf = (agent: Term | undefined) => numbers.get(agent === undefined ? agent : keyOf(agent))!;
  return {
    picture: {
      title: printable(title ?? whole?.call ?? "Plan"),
      lanes: lanes.length > 0 ? lanes.map(({ name }) => name) : [""],
      shapes: shapes.map((shape, place) => ({ ...shape, lane: laneOf(agents[place]) })),
    },
    paths,
  };
}

/** A plan may well have no step with the role, so only a near miss is an error. */
function refuseMisspelling(agentRoles: readonly string[], entries: Iterable<Entry>): void {
  const roles = [...entries].flatMap(({ event }) => event.schema.roles.map(({ name }) => name));
  for (const role of agentRoles) {
    const meant = role === DEFAULT_AGENT_ROLE || role.length < 4 ? undefined : closest(role, roles);
    if (meant)
      throw new EveError(
        "unknown-role",
        `No step has a role ${quote(role)} to draw lanes by. Did you mean ${quote(meant)}?`,
      );
  }
}
