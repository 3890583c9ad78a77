import { Exclusions } from "../calculus/exclusions.js";
import type { StepEvent } from "../execution/report.js";
import { expectBound } from "../model/nesting.js";
import { Ordering } from "../model/ordering/ordering.js";
import { makePlan, type StepFields } from "../model/plan-state.js";
import { formatInstance, roleValues } from "../model/schema.js";
import { instantiate, stateOf, withRoles } from "../objects/create.js";
import type { EventState } from "../objects/event-type.js";
import { unnest } from "../objects/unnest.js";
import { UrPlan } from "../objects/ur-plan.js";
import { planStateOf } from "../service/task.js";
import { EveError, expectName, quote } from "../support/errors.js";
import { toTerm } from "../terms/construct.js";
import { keyOf, type TermKey } from "../terms/format.js";
import type { Term } from "../terms/term.js";
import { Signal, Wait } from "./channel.js";

/** One agent's share of a plan. */
export interface Part {
  /** Whose it is. */
  readonly agent: Term;
  /** Its steps, with a {@link Wait} before each that follows another agent's, and a {@link Signal} after each that is waited for. */
  readonly plan: UrPlan;
  /** The same waits as data: its `step` must follow the step `after` of `agent`. */
  readonly waits: readonly { readonly step: string; readonly after: string; readonly agent: Term }[];
}

interface Draft {
  readonly agent: Term;
  readonly steps: StepFields[];
  readonly places: Map<string, number>;
  readonly pairs: [number, number][];
  readonly waits: Part["waits"][number][];
}

/**
 * Divides a plan among its agents (12.1). Run side by side over one channel, the parts allow exactly the plan's orders.
 * `agentRole` is the role that names a step's agent, or a function that does.
 */
export function splitPlan(plan: UrPlan, agentRole: string | ((step: StepEvent) => Term) = "agent"): Part[] {
  const { steps, pairs } = unnest(planStateOf(plan, "splitPlan"));
  // No part can hold back a step of another, so steps that must not overlap are ordered.
  for (const { holder, other } of Exclusions.among(steps)?.pairs() ?? [])
    pairs.push([Math.min(holder, other), Math.max(holder, other)]);
  const [drafts, taken] = [new Map<TermKey, Draft>(), new Set(steps.map(({ id }) => id))];
  const placeOf = ({ places, steps }: Draft, key: string, make: () => StepFields) =>
    places.get(key) ?? places.set(key, steps.push(make()) - 1).get(key)!;
  const owners = steps.map((step) => {
    const agent = agentOf(step, agentRole);
    const draft: Draft = drafts.get(keyOf(agent)) ?? { agent, steps: [], places: new Map(), pairs: [], waits: [] };
    drafts.set(keyOf(agent), draft);
    return { draft, place: draft.steps.push(step) - 1 };
  });
  const types = { wait: stateOf(Wait, "splitPlan"), signal: stateOf(Signal, "splitPlan") };
  for (const [first, second] of Ordering.of(steps.length, pairs).ranked().reduction) {
    const [from, to, { id: after }] = [owners[first]!, owners[second]!, steps[first]!];
    const { agent } = from.draft;
    const link = (draft: Draft, kind: keyof typeof types) =>
      placeOf(draft, after, () => {
        let id = `${kind}-${after}`;
        while (taken.has(id)) id += "-";
        return { id, event: withRoles(types[kind], { agent, step: after }), optional: false };
      });
    if (from.draft === to.draft) to.draft.pairs.push([from.place, to.place]);
    else {
      from.draft.pairs.push([from.place, link(from.draft, "signal")]);
      to.draft.pairs.push([link(to.draft, "wait"), to.place]);
      to.draft.waits.push({ step: steps[second]!.id, after, agent });
    }
  }
  const planOf = (draft: Draft): EventState => ({
    ...stateOf(UrPlan, "splitPlan"),
    body: makePlan(draft.steps, draft.pairs),
  });
  return [...drafts.values()].map((draft) => ({
    agent: draft.agent,
    plan: instantiate(planOf(draft)) as UrPlan,
    waits: draft.waits,
  }));
}

function agentOf(step: StepFields, agentRole: string | ((step: StepEvent) => Term)): Term {
  expectBound(step);
  const { id, event } = step;
  const roles = roleValues(event);
  if (typeof agentRole === "function")
    return toTerm(agentRole({ id, type: event.schema.name, roles }), `The agent of step ${quote(id)}`);
  if (Object.hasOwn(roles, expectName(agentRole, "The role to split by"))) return roles[agentRole]!;
  const problem = `Step ${quote(id)}, ${formatInstance(event)}, has no role ${quote(agentRole)}.`;
  throw new EveError(
    "unknown-role",
    `${problem} Pass splitPlan the right role, or a function that gives each step its agent.`,
  );
}
