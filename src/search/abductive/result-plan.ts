import { START_TIME, type Timeline } from "../../calculus/facts/timeline.js";
import type { GoalSet } from "../../calculus/goals.js";
import { FALSE } from "../../calculus/truth.js";
import { freeId, makePlan, withStep, type PlanState, type StepFields } from "../../model/plan-state.js";
import type { Pair } from "../../support/graph.js";
import type { GivenPlan } from "./given-plan.js";

export interface FinishingOptions {
  readonly given: GivenPlan;
  /** The calculus's proof of the plan with the `added` orderings, under the search's numbers. */
  readonly proof: Timeline;
  /** The orderings that are kept of those that the search added, as pairs of siblings. */
  readonly added: readonly Pair[];
  readonly goals: GoalSet;
}

/**
 * Makes the caller's plan of a complete node's state. Each level gets its given orderings and the added ones, and a
 * given step that may fail is marked optional. The new steps are sorted and named again, so that e1, e2, ... is a valid
 * order.
 */
export function finishPlan(tree: PlanState, options: FinishingOptions): PlanState {
  const { given, proof, added } = options;
  const newSteps = sortNewSteps(options);

  function finishGivenStep(number: number): StepFields {
    const { id, event } = given.stepIn(tree, number);
    if (given.flat.isAction(number)) return { id, event, optional: proof.fails(proof.timeOf(number)) !== FALSE };
    return { id, event: { ...event, body: finishLevel(number) }, optional: false };
  }

  function finishLevel(group: number | undefined): PlanState {
    const original = given.levelIn(given.root.body!, group);
    const givenSteps = Array.from({ length: original.steps.size }, (_, index) => given.numberOf(group, index));
    const ownNewSteps = group === undefined ? newSteps : [];

    let level = makePlan(givenSteps.map(finishGivenStep));
    for (const number of ownNewSteps) {
      level = withStep(level, { id: freeId(level), event: given.stepIn(tree, number).event, optional: false });
    }

    const indexes = new Map([...givenSteps, ...ownNewSteps].map((number, index) => [number, index]));
    const addedHere = added
      .filter(([first]) => indexes.has(first))
      .map(([first, second]): Pair => [indexes.get(first)!, indexes.get(second)!]);
    const pairs = [...original.ordering.pairs(), ...addedHere];
    return makePlan(level.steps.toArray(), pairs, { roleMap: original.roleMap });
  }

  return finishLevel(undefined);
}

/** The numbers of the new steps in a valid order, which follows that of the goals that they serve. */
function sortNewSteps({ given, proof, goals }: FinishingOptions): number[] {
  const goalInitiators = goals.closed.flatMap((goal) => {
    if (goal.kind !== "literal" || !goal.positive) return [];
    const time = proof.initiator(goal.fact, true, proof.end);
    return time === undefined || time === START_TIME ? [] : [proof.nodeAt(time)];
  });
  const preferred = [...given.flat.nodes.keys(), ...goalInitiators, ...proof.plan.nodes.keys()];
  return proof.plan.graph.sort(preferred).order.filter((number) => number >= given.size);
}
