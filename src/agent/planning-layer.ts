import type { Goals } from "../calculus/goals.js";
import { matching, type FactSet } from "../model/fact-set.js";
import { stepsOf } from "../model/nesting.js";
import { makePlan, type EventValue } from "../model/plan-state.js";
import { costOf, roleIndex } from "../model/schema.js";
import { Universe } from "../model/universe.js";
import { Vocabulary } from "../model/vocabulary.js";
import { instantiate, overlap, stateOf } from "../objects/create.js";
import type { EventState } from "../objects/event-type.js";
import { FACTS, type FactProvider } from "../objects/knowledge-base.js";
import { snapshotOf } from "../objects/providers.js";
import type { UrEvent } from "../objects/ur-event.js";
import { UrPlan } from "../objects/ur-plan.js";
import { Eve } from "../service/eve.js";
import { compute } from "../service/listing.js";
import type { PlanResult } from "../service/results.js";
import { makeTask } from "../service/task.js";
import { or } from "../terms/connectives.js";
import { neq } from "../terms/constraints.js";
import { evevar } from "../terms/construct.js";
import type { Undertaking } from "./behaviour-layer.js";
import type { Course } from "./course.js";
import { Experience } from "./experience.js";
import { PlanLibrary } from "./library.js";
import type { Settings } from "./options.js";
import { after, insteadOf } from "./splice.js";

/** A library plan or a detour is worth a try, but a search for one that does not exist may never end. */
const LONGEST_TRY_MS = 1000;
const SHARE_OF_A_TRY = 0.25;

export interface Question {
  readonly goals: Goals;
  readonly running: readonly Undertaking[];
  /** Steps that keep failing, and are used only if there is no other way. */
  readonly avoided: readonly EventValue[];
  readonly useLibrary: boolean;
  readonly signal: AbortSignal;
}

/** A course, and the running steps that it has no use for. */
export interface Proposal {
  readonly course: Course;
  readonly plan: UrPlan;
  readonly dropped: readonly Undertaking[];
  readonly fromLibrary: boolean;
}

/** The facts as they will be when these steps are done. */
function projected(start: FactSet, steps: readonly Undertaking[]): FactProvider {
  const facts = start.snapshot();
  for (const { update } of steps) {
    for (const fact of update.remove) facts.set(fact, false);
    for (const fact of update.add) facts.set(fact, true);
  }
  return Object.assign({ [FACTS]: () => facts }, {
    getFactDisj: (pattern) => matching(facts, pattern),
  } as FactProvider);
}

/** The types, with constraints that rule the given steps out. */
function without(steps: readonly EventValue[], types: readonly EventState[]): UrEvent[] {
  return types.flatMap((type) => {
    const banned = steps.filter(({ schema }) => schema.name === type.schema.name);
    if (banned.length > 0 && type.schema.roles.length === 0) return [];
    const differs = (step: EventValue) =>
      or(...type.schema.roles.map(({ name }) => neq(evevar(name), step.values[roleIndex(step.schema, name)]!)));
    return banned.length === 0 ? instantiate(type) : instantiate(type).addConstraints(banned.map(differs));
  });
}

/** Planning and scheduling (10.2): makes a course for some goals, around the steps that are running. */
export class PlanningLayer {
  readonly library = new PlanLibrary();
  readonly #experience = new Experience();
  readonly #eve: Eve;
  readonly #briefly: number;

  constructor(private readonly settings: Settings) {
    this.#eve = new Eve().setAllowedActionTypes(settings.types.map(instantiate));
    this.#briefly = Math.min(LONGEST_TRY_MS, SHARE_OF_A_TRY * settings.timeLimit);
  }

  /** Resolves to a proposal, or to the reason why there is none. */
  async propose(question: Question): Promise<Proposal | string> {
    const { knowledgeBase, types } = this.settings;
    const vocabulary = new Vocabulary(types.map(({ schema }) => schema)).read(question.goals.conditions, "the goals");
    const start = snapshotOf(knowledgeBase, vocabulary.samples);
    const adapted = question.useLibrary ? await this.#adapt(question, start) : undefined;
    if (adapted) return adapted;
    const learns =
      this.settings.learn && question.useLibrary && question.running.length + question.avoided.length === 0;
    const recalled = learns ? await this.#recall(question, start) : undefined;
    if (recalled) return recalled;
    if (question.avoided.length > 0) {
      const wary = new Eve().setAllowedActionTypes(without(question.avoided, types));
      const detour = await this.#synthesise(wary, question, start, this.#briefly);
      if (typeof detour !== "string") return detour;
    }
    const proposal = await this.#synthesise(this.#eve, question, start);
    if (learns && typeof proposal !== "string") {
      const task = makeTask(projected(start, []), {
        goals: question.goals.conditions,
        given: stateOf(proposal.plan, "An agent"),
      });
      await compute({ signal: question.signal, timeLimit: this.#briefly }, () => this.#experience.learn(task));
    }
    return proposal;
  }

  async #recall({ goals, signal }: Question, start: FactSet): Promise<Proposal | undefined> {
    const isOwn = (step: EventState) =>
      this.settings.types.some((type) => type.schema.name === step.schema.name && overlap(type, step));
    const allows = (plan: EventState) => stepsOf(plan).every(({ event }) => isOwn(event as EventState));
    const recalled = await compute({ signal, timeLimit: this.#briefly }, () =>
      this.#experience.recall(goals, start, allows),
    );
    if (recalled.status !== "done" || !recalled.result) return undefined;
    const { body } = recalled.result;
    const state = {
      ...stateOf(UrPlan, "An agent"),
      body: makePlan(stepsOf(recalled.result), body!.ordering.pairs(), { goals: goals.conditions }),
    };
    const course = after([], state, goals, new Universe(start));
    // A goal that held from the start when the plan was learnt is not among its effects.
    return course.flawIn(projected(start, [])) === undefined
      ? { course, plan: instantiate(state) as UrPlan, dropped: [], fromLibrary: true }
      : undefined;
  }

  async #adapt({ goals, running, signal }: Question, start: FactSet): Promise<Proposal | undefined> {
    const timeLimit = this.#briefly;
    this.#eve.setStrategy("abductive").setKnowledgeBase(projected(start, running));
    for (const entry of this.library.lookUp(goals)) {
      const result = await this.#eve.modification(entry, goals.conditions, { signal, timeLimit });
      if (result.status !== "solved") continue;
      const course = after(running, stateOf(result.plan, "An agent"), goals, new Universe(start));
      return { course, plan: result.plan, dropped: [], fromLibrary: true };
    }
    return undefined;
  }

  /** Running steps are kept, unless it is cheaper to start again from the facts as they are. */
  async #synthesise(
    eve: Eve,
    { goals, running, signal }: Question,
    start: FactSet,
    timeLimit = this.settings.timeLimit,
  ): Promise<Proposal | string> {
    const { strategy } = this.settings;
    const universe = new Universe(start);
    const planAfter = (steps: readonly Undertaking[]) =>
      eve
        .setStrategy(strategy)
        .setKnowledgeBase(projected(start, steps))
        .synthesis(goals.conditions, { signal, timeLimit });
    const [offered, awaited] = [running.filter((it) => it.interruptible), running.filter((it) => !it.interruptible)];
    const keeping = await planAfter(running);
    if (offered.length > 0) {
      const afresh = await planAfter(awaited);
      const committed = offered.reduce((sum, { event }) => sum + costOf(event), 0);
      if (afresh.status === "solved" && (keeping.status !== "solved" || afresh.cost < keeping.cost + committed)) {
        const { plan } = afresh;
        return { ...insteadOf(offered, awaited, stateOf(plan, "An agent"), goals, universe), plan, fromLibrary: false };
      }
    }
    if (keeping.status !== "solved") return explain(keeping);
    const course = after(running, stateOf(keeping.plan, "An agent"), goals, universe);
    return { course, plan: keeping.plan, dropped: [], fromLibrary: false };
  }
}

function explain(result: Exclude<PlanResult, { status: "solved" }>): string {
  if (result.status === "unsolvable") return `There is no plan. ${result.reason}`;
  return result.status === "limit" ? `The search reached its ${result.limit} limit.` : "The search was stopped.";
}
