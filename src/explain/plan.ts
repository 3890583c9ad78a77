import { evaluate, failures } from "../calculus/evaluation.js";
import type { Flaw } from "../calculus/flaws.js";
import { KnowledgeBase, type FactProvider } from "../objects/knowledge-base.js";
import { expectProvider } from "../objects/providers.js";
import type { UrPlan } from "../objects/ur-plan.js";
import type { Task } from "../search/search.js";
import { compute, resultOf } from "../service/listing.js";
import { REQUEST_OPTIONS } from "../service/request.js";
import type { RequestOptions } from "../service/results.js";
import { makeTask, planStateOf } from "../service/task.js";
import type { Condition } from "../model/conditions.js";
import { PATH_SEPARATOR } from "../model/plan-state.js";
import { Universe } from "../model/universe.js";
import { EveError, quote } from "../support/errors.js";
import { expectOptions, suggest } from "../support/suggest.js";
import type { Work } from "../support/work.js";
import { directReasons, reasonsOnTheWay } from "./chains.js";
import { Purposes } from "./purposes.js";
import { gives, type Reason } from "./reasons.js";
import { Scope, endOf, inOneScope, type Place } from "./scope.js";

/** What a plan is judged against, and the limits of that. */
export interface ExplainOptions extends RequestOptions {
  /** The start. A plan from the planner remembers its own, until it is stored. Any other needs this, unless it works from nothing. */
  readonly knowledgeBase?: FactProvider | undefined;
  /** The default is the goals that the plan was made for, if any. */
  readonly goals?: readonly Condition[] | undefined;
}

/** Why a step is in a plan. */
export interface StepExplanation {
  /** Whether a goal rests on it. Another step may be able to do the same. */
  readonly servesGoal: boolean;
  /** A shortest chain of steps, each giving the next what it needs, from this one to a goal. */
  readonly chain: readonly Reason[];
  /** All of that, a sentence to a line. */
  readonly message: string;
}

/** Why one step comes before another. */
export interface OrderExplanation {
  /** Whether it does, in every order that the plan allows. */
  readonly ordered: boolean;
  /** The reasons between the two, or if there are none, one for each ordering on a way from the first to the second. */
  readonly reasons: readonly Reason[];
  /** All of that, a sentence to a line. */
  readonly message: string;
}

/** Answers questions about one plan. A nested step is named by its path, such as `e2/e1`. */
export interface PlanExplanation {
  /** What is not proved of the plan. */
  readonly flaws: readonly Flaw[];
  /** Says which goal a step serves, and how. */
  whyStep(id: string): StepExplanation;
  /** Says why `first` precedes `second`, or that it need not. */
  whyBefore(first: string, second: string): OrderExplanation;
}

export const EXPLAIN_OPTIONS = ["knowledgeBase", "goals", ...REQUEST_OPTIONS];

/**
 * Works out what each step and each ordering of a plan is for.
 *
 * @example
 * ```ts
 * const why = await explainPlan(result.plan);
 * console.log(why.whyStep("e1").message, why.whyBefore("e1", "e3").message);
 * ```
 */
export async function explainPlan(plan: UrPlan, options: ExplainOptions = {}): Promise<PlanExplanation> {
  expectOptions(options, EXPLAIN_OPTIONS, "explainPlan");
  const { knowledgeBase, goals, ...limits } = options;
  const task = taskOf(plan, { knowledgeBase, goals }, "explainPlan");
  const explainer = resultOf(await compute(limits, () => Explainer.of(task)));
  return {
    flaws: explainer.flaws,
    whyStep: (id) => explainer.whyStep(id),
    whyBefore: (first, second) => explainer.whyBefore(first, second),
  };
}

/** A plan with what it is judged against. */
export interface Subject extends Task {
  readonly isStartKnown: boolean;
}

export function taskOf(plan: UrPlan, { knowledgeBase, goals }: ExplainOptions, caller: string): Subject {
  const state = planStateOf(plan, caller);
  const provider = knowledgeBase === undefined ? new KnowledgeBase() : expectProvider(knowledgeBase);
  const task = makeTask(provider, { goals: goals ?? state.body!.goals ?? [], given: state });
  const start = knowledgeBase === undefined && state.body!.start;
  return {
    ...task,
    ...(start && { start, universe: new Universe(start) }),
    isStartKnown: Boolean(knowledgeBase ?? start),
  };
}

const lines = (reasons: readonly Reason[]) => reasons.map(({ message }) => message).join("\n");

export class Explainer {
  readonly #purposes = new Purposes();

  private constructor(
    readonly root: Scope,
    readonly places: ReadonlyMap<string, Place>,
    readonly flaws: readonly Flaw[],
  ) {}

  static *of({ given, start, universe, goals, isStartKnown }: Subject): Work<Explainer> {
    const places = new Map<string, Place>();
    const root = yield* Scope.of(given, start, universe, goals, places);
    const flaws = [...(yield* evaluate(root.timeline, goals)).flaws];
    for (const scope of new Set([...places.values()].map((it) => it.scope)))
      for (const own of scope.outer && scope.timeline.calculus === "simple" ? yield* failures(scope.timeline) : [])
        flaws.push(...own);
    if (isStartKnown || flaws.length === 0) return new Explainer(root, places, flaws);
    const problem = `This plan does not remember its start, and an empty one will not do: ${flaws[0]!.message}`;
    throw new EveError("missing-knowledge-base", `${problem} Pass the facts from before it ran as knowledgeBase.`);
  }

  /** `most` cuts the chain short. */
  whyStep(id: string, most = Infinity): StepExplanation {
    const place = this.#placeOf(id);
    const chain: Reason[] = [];
    for (let purpose = this.#purposes.of(place); purpose && chain.length < most; purpose = purpose.rest)
      chain.push(gives(purpose.scope, purpose.link));
    if (chain.length > 0) return { servesGoal: true, chain, message: lines(chain) };
    const lack =
      this.root.goals.conditions.length === 0 ? "The plan has no goals to explain" : "No goal is known to rest on";
    return { servesGoal: false, chain, message: `${lack} ${place.scope.nameAt(place.time)}.` };
  }

  whyBefore(first: string, second: string): OrderExplanation {
    const [own, other] = [this.#placeOf(first), this.#placeOf(second)];
    const [earlier, later] = [own, other].map(({ scope, time }) => scope.nameAt(time)) as [string, string];
    const [from, to] = inOneScope(own, other);
    const { scope } = from;
    const precedes = (a: Place, b: Place) => scope.timeline.before(endOf(a), b.time);
    if (!precedes(from, to)) {
      const isPart = first.startsWith(second + PATH_SEPARATOR) || second.startsWith(first + PATH_SEPARATOR);
      const overlap = isPart
        ? `One of ${earlier} and ${later} is part of the other.`
        : `${earlier} and ${later} are not ordered, and may run at the same time.`;
      const message = precedes(to, from) ? `${earlier} comes after ${later}, not before.` : overlap;
      return { ordered: false, reasons: [], message: first === second ? `${earlier} is one step.` : message };
    }
    const direct = directReasons(from, to);
    const reasons = direct.length > 0 ? direct : reasonsOnTheWay(from, to);
    return { ordered: true, reasons, message: lines(reasons) };
  }

  #placeOf(id: string): Place {
    const place = this.places.get(id);
    if (place) return place;
    throw new EveError(
      "unknown-step",
      `The plan has no step ${quote(String(id))}. ${suggest(String(id), this.places.keys())}`,
    );
  }
}
