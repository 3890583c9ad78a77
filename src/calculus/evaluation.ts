import { END } from "../model/plan-state.js";
import { and } from "../terms/connectives.js";
import { Pace, type Work } from "../support/work.js";
import { explain, flawsOfStep, type Flaw } from "./flaws.js";
import type { GoalBindings, Goals } from "./goals.js";
import { NO_BINDINGS } from "./situation.js";
import type { Timeline } from "./timeline.js";
import { FALSE, TRUE } from "./truth.js";

/** Whether a plan reaches some goals in every order that it allows. */
export interface Evaluation {
  /** Whether the calculus proves the goals. A step that they do not need may still fail. */
  readonly holds: boolean;
  /** Values of the goals' variables for which they hold. */
  readonly bindings: GoalBindings;
  /**
   * What is not proved, in plan order with the goals last. Unless the expense is `"simple"`, a failing step is no
   * flaw in a plan that reaches its goals.
   */
  readonly flaws: readonly Flaw[];
}

/** With `strict`, failing steps are flaws even if the goals hold. */
export function* evaluate(timeline: Timeline, goals: Goals, strict = timeline.calculus === "simple"): Work<Evaluation> {
  const situation = timeline.situationAt(timeline.end);
  const bindings = yield* goals.solve(situation);
  const flaws = bindings && !strict ? [] : (yield* failures(timeline)).flat();
  if (bindings) return { holds: true, bindings, flaws };
  const stepFlaws = flaws.length;
  for (const goal of goals.closed) {
    if (situation.truthOf(goal, NO_BINDINGS) !== TRUE) flaws.push(explain(timeline, timeline.end, situation, goal));
    yield;
  }
  if (flaws.length === stepFlaws) {
    const condition = goals.open.length === 1 ? goals.open[0]! : and(...goals.open);
    const message = `The goal needs ${String(condition)}, but it is established for no values of its variables.`;
    flaws.push({ step: END, condition, kind: "no-initiator", message });
  }
  return { holds: false, bindings: {}, flaws };
}

/** The flaws of each step that may fail. */
export function* failures(timeline: Timeline): Work<Flaw[][]> {
  const found: Flaw[][] = [];
  const pace = new Pace(10);
  for (let time = 0; time < timeline.end; time++) {
    if (timeline.fails(time) === FALSE) continue;
    found.push(flawsOfStep(timeline, time));
    if (pace.due()) yield;
  }
  return found;
}

/** Whether the goals are proved, and the success of every step that is not optional. */
export function* proves(timeline: Timeline, goals: Goals): Work<boolean> {
  if (timeline.overlaps.size > 0) return false;
  for (let time = 0; time < timeline.end; time++)
    if (timeline.fails(time) !== FALSE && !timeline.stepAt(time).optional) return false;
  return (yield* goals.solve(timeline.situationAt(timeline.end))) !== undefined;
}

/** The values of the goals' variables, for a plan that is known to reach them. */
export function* bindingsOf(timeline: Timeline, goals: Goals): Work<GoalBindings> {
  return goals.open.length === 0 ? {} : (yield* goals.solve(timeline.situationAt(timeline.end)))!;
}
