import { exclusionOf } from "../calculus/exclusions.js";
import type { Goals } from "../calculus/goals.js";
import { groundEffectsOf } from "../calculus/step-effects.js";
import { matching } from "../model/fact-set.js";
import { FlatPlan } from "../model/flat-plan.js";
import { atomsOf, type NormalAtom } from "../model/normal-form.js";
import type { EventValue } from "../model/plan-state.js";
import { callOf, roleLookup } from "../model/schema.js";
import type { Universe } from "../model/universe.js";
import { withInheritedPolicy } from "../objects/unnest.js";
import { substituteFact } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";
import type { Undertaking } from "./behaviour-layer.js";
import { Course, type Leg } from "./course.js";

/* Joins a new plan with the steps that are running. */

function open(plan: EventValue): { legs: Leg[]; pairs: [number, number][] } {
  const flat = FlatPlan.asJudged(plan);
  const { graph } = flat;
  return {
    legs: flat.nodes.map(({ kind, id }, node) => ({
      id,
      event: kind === "action" ? withInheritedPolicy(flat, node, plan) : undefined,
    })),
    pairs: graph.from.map((first, edge) => [first, graph.to[edge]!]),
  };
}

/** Whether a step may test or change one of the facts. A derived fact could rest on any. */
function touches(step: EventValue, facts: readonly Fact[]): boolean {
  const { reads, changes } = step.schema.footprint;
  const lookup = roleLookup(step);
  const matchesSome = (pattern: Fact) =>
    matching({ candidates: () => facts }, substituteFact(pattern, lookup)).length > 0;
  const readsSome = (atom: NormalAtom) =>
    atom.kind === "derived" ? facts.length > 0 : atom.kind === "literal" && matchesSome(atom.fact);
  return changes.some(matchesSome) || atomsOf(reads).some(readsSome);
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
  const changed = legs.map(({ event }) => (event ? groundEffectsOf(event, universe).map(({ fact }) => fact) : []));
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
