/* What the offline search finds. `offline.ts` makes these values, and `way-to-plan.ts` turns them into plans. */

import type { Predecessor, StartedStep } from "./unfolding/started-steps.js";

/**
 * One unit of simulated time. A step ends in the tick in which it starts, unless it is the last step of one side of a
 * `+`, and is held back until the other sides end.
 */
export interface Tick {
  /** The steps that start at its beginning. */
  readonly started: readonly StartedStep[];
  /** The steps whose effects come about at its end. */
  readonly ended: readonly StartedStep[];
}

/** One complete run of a program, from its start to its end. */
export interface Way {
  /** The first is empty, and stands for the start. */
  readonly ticks: readonly Tick[];
  /** The steps and tests that come right before the program's end. */
  readonly beforeEnd: readonly Predecessor[];
}

/** Why there are no more ways through a program, in sentences for the user. */
export interface NoMoreWays {
  /** Why the branch that came furthest failed, if any has failed. */
  readonly failure: string | undefined;
  /** Why a branch was given up as one that need never end, if any was. */
  readonly endlessReason: string | undefined;
}

/** All steps of a way, in the order in which they start. */
export function stepsOfWay(way: Way): StartedStep[] {
  return way.ticks.flatMap(({ started }) => started);
}
