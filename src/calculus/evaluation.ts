import { asWritten } from "../model/normal-form.js";
import { END_ID } from "../model/plan-state.js";
import { Pace, type Work } from "../support/work.js";
import { and } from "../terms/connectives.js";
import type { Timeline } from "./facts/timeline.js";
import { flawOf, flawsOfStep, type Flaw } from "./flaws.js";
import type { GoalBindings, GoalSet } from "./goals.js";
import { NO_BINDINGS, type Situation } from "./situation.js";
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

export interface EvaluationOptions {
  /** Whether failing steps are flaws even if the goals hold. By default they are in the simple calculus. */
  readonly strict?: boolean;
}

export function* evaluate(timeline: Timeline, goals: GoalSet, options: EvaluationOptions = {}): Work<Evaluation> {
  const { strict = timeline.calculus === "simple" } = options;
  const situation = timeline.situationAt(timeline.end);
  const bindings = yield* goals.solve(situation);
  if (bindings && !strict) return { holds: true, bindings, flaws: [] };

  const stepFlaws = (yield* failures(timeline)).flat();
  if (bindings) return { holds: true, bindings, flaws: stepFlaws };
  const goalFlaws = yield* flawsOfGoals(timeline, goals, situation);
  return { holds: false, bindings: {}, flaws: [...stepFlaws, ...goalFlaws] };
}

/** The goals must not hold. If each closed one does, the open ones are to blame together. */
function* flawsOfGoals(timeline: Timeline, goals: GoalSet, atEnd: Situation): Work<Flaw[]> {
  const flaws: Flaw[] = [];
  for (const goal of goals.closed) {
    if (atEnd.truthOf(goal, NO_BINDINGS) !== TRUE) flaws.push(flawOf(timeline, timeline.end, atEnd, asWritten(goal)));
    yield;
  }
  if (flaws.length > 0) return flaws;

  const open = goals.open.map(asWritten);
  const condition = open.length === 1 ? open[0]! : and(...open);
  const message = `The goal needs ${String(condition)}, but it is established for no values of its variables.`;
  return [{ step: END_ID, condition, kind: "no-initiator", message }];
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
export function* proves(timeline: Timeline, goals: GoalSet): Work<boolean> {
  if (timeline.overlaps.size > 0) return false;
  for (let time = 0; time < timeline.end; time++) {
    if (timeline.fails(time) !== FALSE && !timeline.stepAt(time).optional) return false;
  }
  const bindings = yield* goals.solve(timeline.situationAt(timeline.end));
  return bindings !== undefined;
}

/** The values of the goals' variables, for a plan that is known to reach them. */
export function* bindingsOf(timeline: Timeline, goals: GoalSet): Work<GoalBindings> {
  if (goals.open.length === 0) return {};
  return (yield* goals.solve(timeline.situationAt(timeline.end)))!;
}
