import { Pace, type Work } from "../../support/work.js";
import type { StateSpace } from "../state-space/state-space.js";

/** The most steps that are replayed in all. A plan that is longer than about 10,000 steps is only partly tried. */
const MOST_REPLAYED = 5e7;

/**
 * Action elimination (Nakhost and Müller, 2010): leave a step out, with every later one that can then no longer run,
 * and keep the rest if it still reaches the goal.
 */
export function* withoutNeedlessSteps(space: StateSpace, plan: readonly number[]): Work<readonly number[]> {
  const { preconditions, axiomBodies: bodies } = space.task;
  const stepCost = 1 + (bodies.items.length >> 3);
  const pace = new Pace(20_000);
  let replayed = 0;
  for (let shortened = true; shortened;) {
    shortened = false;
    const before = space.initialState();
    for (let left = 0; left < plan.length && replayed < MOST_REPLAYED;) {
      space.load(before);
      const kept: number[] = [];
      for (let step = left + 1; step < plan.length; step++) {
        if (space.holds(preconditions, plan[step]!)) kept.push(space.advance(plan[step]!));
        if (pace.due(stepCost)) yield;
      }
      replayed += (plan.length - left) * stepCost;
      if (space.isGoal()) [plan, shortened] = [[...plan.slice(0, left), ...kept], true];
      else {
        space.load(before);
        space.apply(plan[left++]!, before);
      }
    }
  }
  return plan;
}
