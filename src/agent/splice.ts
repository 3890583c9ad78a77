import { changesOf } from "../calculus/changes.js";
import type { Goals } from "../calculus/goals.js";
import { exclusionOf } from "../calculus/overlaps.js";
import { policyOf } from "../execution/policy.js";
import { matching } from "../model/fact-set.js";
import { declaresConditions, flatten, isBoundary, type FlatStep } from "../model/flatten.js";
import type { EventValue } from "../model/plan-state.js";
import { callOf, roleLookup } from "../model/schema.js";
import { forEachLeaf } from "../model/traverse.js";
import type { Universe } from "../model/universe.js";
import { substituteFact } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";
import type { Undertaking } from "./behaviour-layer.js";
import { Course, type Leg } from "./course.js";

/* Joins a new plan with the steps that are running. */

function open(plan: EventValue): { legs: Leg[]; pairs: [number, number][] } {
  const { steps, graph } = flatten(plan, (nested) => !declaresConditions(nested));
  const withPolicy = (step: FlatStep): EventValue => {
    const { event } = step;
    const policy = policyOf(step, steps, plan.schema.policy);
    return policy === event.schema.policy ? event : { ...event, schema: { ...event.schema, policy } };
  };
  return {
    legs: steps.map((step) => ({ id: step.id, event: isBoundary(step) ? undefined : withPolicy(step) })),
    pairs: graph.from.map((first, edge) => [first, graph.to[edge]!]),
  };
}

/** Whether a step may test or change one of the facts. A derived fact could rest on any. */
function touches(step: EventValue, facts: readonly Fact[]): boolean {
  const { preconditions, changes } = step.schema;
  const lookup = roleLookup(step);
  let found = false;
  for (const node of [...preconditions, ...changes.flatMap(({ fact, conditions }) => [fact, ...conditions])]) {
    forEachLeaf(node, (leaf) => {
      if (leaf.kind === "derived") found ||= facts.length > 0;
      else if (leaf.kind === "fact")
        found ||= matching({ candidates: () => facts }, substituteFact(leaf, lookup)).length > 0;
    });
  }
  return found;
}

/** For a plan that starts where the running steps end. A new step waits only for those that it could interfere with. */
export function after(running: readonly Undertaking[], plan: EventValue, goals: Goals, universe: Universe): Course {
  return splice(open(plan), running, goals, universe);
}

/**
 * For a plan that starts from the facts as they are, but for the effects of the `awaited` steps. Those of the `offered`
 * steps that it begins with become part of it, and the others are returned.
 */
export function insteadOf(
  offered: readonly Undertaking[],
  awaited: readonly Undertaking[],
  plan: EventValue,
  goals: Goals,
  universe: Universe,
): { course: Course; dropped: Undertaking[] } {
  const draft = open(plan);
  const waiting = new Set(draft.pairs.map(([, later]) => later));
  const first = new Map(
    draft.legs.flatMap((leg, node) => (leg.event && !waiting.has(node) ? [[callOf(leg.event).key, leg] as const] : [])),
  );
  const dropped = offered.filter((undertaking) => {
    const leg = first.get(callOf(undertaking.event).key);
    if (!leg || leg.undertaking) return true;
    leg.undertaking = undertaking;
    return false;
  });
  return { course: splice(draft, awaited, goals, universe), dropped };
}

function splice(
  { legs, pairs }: ReturnType<typeof open>,
  running: readonly Undertaking[],
  goals: Goals,
  universe: Universe,
): Course {
  if (running.length === 0) return new Course(legs, pairs, goals);
  const changed = legs.map(({ event }) => (event ? changesOf(event, universe).map(({ fact }) => fact) : []));
  const all = [...legs];
  for (const undertaking of running) {
    const { event, update } = undertaking;
    const node = all.push({ id: "under way", event, undertaking }) - 1;
    const facts = [...update.add, ...update.remove];
    legs.forEach((leg, later) => {
      if (
        leg.event &&
        !leg.undertaking &&
        (touches(leg.event, facts) || touches(event, changed[later]!) || exclusionOf(event, leg.event))
      )
        pairs.push([node, later]);
    });
  }
  return new Course(all, pairs, goals);
}
