import { evaluate, proves } from "../calculus/evaluation.js";
import type { Flaw } from "../calculus/flaws.js";
import { REPLAY_BUDGET, findBrokenOrder } from "../calculus/replay.js";
import { Timeline } from "../calculus/timeline.js";
import type { FactProvider } from "../objects/knowledge-base.js";
import type { UrPlan } from "../objects/ur-plan.js";
import type { Task } from "../search/search.js";
import type { Condition } from "../model/conditions.js";
import { costOfPlan, isBoundary, type FlatPlan } from "../model/flatten.js";
import { Graph } from "../support/graph.js";
import { END } from "../model/plan-state.js";
import { finish, type Work } from "../support/work.js";
import { timelineOf } from "./questions.js";
import { makeTask, planStateOf } from "./task.js";

/** Whether every step that is not optional succeeds, and the goals hold, in every order. */
export interface Verdict {
  /** `null` if that could be neither proved nor refuted. */
  readonly valid: boolean | null;
  /** Whether the calculus settled it. Otherwise orders were replayed. */
  readonly proved: boolean;
  readonly cost: number;
  /** For a wrong plan, where it first breaks in `order`. For an undecided one, what the calculus could not prove. */
  readonly flaws: readonly Flaw[];
  /** For a wrong plan that allows several orders: the ids of one that breaks, as far as the break. */
  readonly order?: readonly string[];
}

const MOST_GUESSES = 20;

/** Judges a plan for `eve validate`. The calculus may fail to prove a right plan, so a wrong one needs a witness. */
export function judge(plan: UrPlan, start: FactProvider, goals: readonly Condition[]): Verdict {
  return finish(verdictOf(makeTask(start, [], goals, planStateOf(plan, "validate"))));
}

function* verdictOf(task: Task): Work<Verdict> {
  const timeline = yield* timelineOf(task, "extended");
  const { plan } = timeline;
  const cost = costOfPlan(task.given);
  if (yield* proves(timeline, task.goals)) return { valid: true, proved: true, cost, flaws: [] };
  const doubts = yield* requiredFlaws(timeline, task);
  const total = timeline.precedence.floor.every((floor, rank) => floor === rank);
  for (const wishes of guesses(plan, doubts)) {
    const refutation = yield* refute(task, plan, wishes);
    if (refutation) return { valid: false, proved: total, cost, flaws: refutation.flaws, ...(!total && refutation) };
  }
  const broken = yield* findBrokenOrder(plan, task.start, task.universe, task.goals, REPLAY_BUDGET);
  if (broken === "none") return { valid: true, proved: false, cost, flaws: [] };
  if (broken === "unknown") return { valid: null, proved: false, cost, flaws: doubts };
  return { valid: false, proved: false, cost, ...(yield* refute(task, plan, broken))! };
}

function* requiredFlaws(timeline: Timeline, task: Task): Work<Flaw[]> {
  const optional = new Set(timeline.plan.steps.filter((step) => step.optional).map((step) => step.id));
  return (yield* evaluate(timeline, task.goals, true)).flaws.filter((flaw) => !optional.has(flaw.step));
}

/** Steps to take as early as possible so that a flaw shows: a destroyer right after the initiator, or else the needer. */
function guesses({ steps }: FlatPlan, flaws: readonly Flaw[]): number[][] {
  const nodes = new Map(steps.map(({ id }, node) => [id, node]));
  const wishes = flaws.slice(0, MOST_GUESSES).map((flaw) => [flaw.initiator, flaw.destroyer, flaw.step]);
  return [[], ...wishes.map((ids) => ids.flatMap((id) => nodes.get(id!) ?? []))];
}

/** Judges one order, on which the calculus is exact. */
function* refute(
  task: Task,
  plan: FlatPlan,
  wishes: readonly number[],
): Work<{ flaws: Flaw[]; order: string[] } | undefined> {
  const { order } = plan.graph.sort([...wishes, ...plan.steps.keys()]);
  const chain = { steps: plan.steps, graph: new Graph(order.length, order.slice(0, -1), order.slice(1)) };
  const timeline = yield* Timeline.of(chain, task.start, "extended", task.universe);
  if (yield* proves(timeline, task.goals)) return undefined;
  const flaws = yield* requiredFlaws(timeline, task);
  const { step } = flaws[0]!;
  const ids = order.flatMap((node) => (isBoundary(plan.steps[node]!) ? [] : plan.steps[node]!.id));
  return {
    flaws: flaws.filter((flaw) => flaw.step === step),
    order: step === END ? ids : ids.slice(0, ids.indexOf(step) + 1),
  };
}
