import { analyse, type Analysis } from "../calculus/analysis.js";
import { evaluate, type Evaluation } from "../calculus/evaluation.js";
import { REPLAY_BUDGET, findBrokenOrder } from "../calculus/replay.js";
import { Timeline, type Calculus } from "../calculus/timeline.js";
import type { Task } from "../search/search.js";
import { declaresConditions, expectBound, flatten, isBoundary } from "../model/flatten.js";
import { END, INITIAL, makePlan } from "../model/plan-state.js";
import { isConstraint } from "../model/traverse.js";
import { EveError, quote } from "../support/errors.js";
import { suggest } from "../support/suggest.js";
import type { Work } from "../support/work.js";

/* The requests that the calculus answers alone, without abduction (5.1.1). */

export function* timelineOf({ given, start, universe, maintenance }: Task, calculus: Calculus): Work<Timeline> {
  const plan = flatten(given, (nested) => !declaresConditions(nested));
  for (const step of plan.steps) if (!isBoundary(step)) expectBound(step);
  yield;
  return yield* Timeline.of(plan, start, calculus, universe, maintenance);
}

export function* analysisOf(task: Task, calculus: Calculus, at: string): Work<Analysis> {
  const rules = task.vocabulary.rules.values();
  const timeline = yield* timelineOf(task, calculus);
  if (at === INITIAL) {
    const atStart = yield* timelineOf({ ...task, given: { ...task.given, body: makePlan() } }, calculus);
    const { failing } = yield* analyse(timeline, timeline.end, []);
    return { ...(yield* analyse(atStart, atStart.end, rules)), failing };
  }
  const ids = timeline.plan.steps.map((step) => step.id);
  if (at !== END && !ids.includes(at))
    throw new EveError(
      "unknown-step",
      `The plan has no step ${quote(String(at))}. ${suggest(String(at), new Set(ids))}`,
    );
  return yield* analyse(timeline, at === END ? timeline.end : timeline.precedence.rank[ids.indexOf(at)]!, rules);
}

export function* evaluationOf(task: Task, calculus: Calculus): Work<Evaluation> {
  const timeline = yield* timelineOf(task, calculus);
  const evaluation = yield* evaluate(timeline, task.goals);
  if (!task.maintenance || evaluation.flaws.length === 0 || timeline.overlaps.size > 0 || task.goals.open.length > 0)
    return evaluation;
  // On literals the criterion is exact. A disjunction may hold in every order although no one of its parts does.
  const conditions = [
    ...task.goals.conditions,
    ...timeline.plan.steps.flatMap(({ event }) => event.schema.preconditions),
  ];
  if (conditions.every((it) => isConstraint(it) || (it.kind === "not" ? it.operand : it).kind === "fact"))
    return evaluation;
  const plan = { ...timeline.plan, steps: timeline.plan.steps.map((step) => ({ ...step, optional: false })) };
  const broken = yield* findBrokenOrder(plan, task.start, task.universe, task.goals, REPLAY_BUDGET);
  return broken === "none" ? { holds: true, bindings: {}, flaws: [] } : evaluation;
}
