import { Goals } from "../../calculus/goals.js";
import { stateOf, statesOf, type ActionType } from "../../objects/create.js";
import type { EventState } from "../../objects/event-type.js";
import { KnowledgeBase } from "../../objects/knowledge-base.js";
import { snapshotOf } from "../../objects/providers.js";
import { UrPlan } from "../../objects/ur-plan.js";
import type { Meter, Statistics } from "../../search/meter.js";
import { compute } from "../../service/listing.js";
import { REQUEST_OPTIONS } from "../../service/request.js";
import type { LimitReached, RequestOptions, Stopped, Unsolvable } from "../../service/results.js";
import { expectPlannable } from "../../service/task.js";
import type { Condition, Literal } from "../../model/conditions.js";
import { callOf, formatInstance } from "../../model/schema.js";
import { substituteIn } from "../../model/traverse.js";
import { Universe } from "../../model/universe.js";
import { Vocabulary } from "../../model/vocabulary.js";
import { Bindings } from "../../terms/bindings.js";
import { compound, freshVariable } from "../../terms/construct.js";
import { EveError, expectFunction } from "../../support/errors.js";
import { expectOptions } from "../../support/suggest.js";
import { isGround, type Fact } from "../../terms/term.js";
import type { Work } from "../../support/work.js";
import type { Undefined } from "../ending.js";
import { compare, type Body } from "../formula.js";
import { Theory } from "../proof/theory.js";
import { Agenda, type GoalSelection } from "./agenda.js";
import { ABDUCIBLES, TimedCalculus } from "./calculus.js";
import { Narrative } from "./narrative.js";
import { planRound, stepsOf } from "./rounds.js";
import { TimedPlan } from "./timed-plan.js";
import { expectRule, expectTime, signed, termOfLiteral } from "./vocabulary.js";

/** What a {@link TimedPlanner} is made of. */
export interface TimedPlannerOptions {
  /** The types that steps may be made of. */
  readonly actions: readonly ActionType[];
  /** What holds at tick 0. */
  readonly facts?: Iterable<Fact> | undefined;
  /** Chooses which of the open goals a round plans for. By default, all. */
  readonly select?: GoalSelection | undefined;
}

/** When a goal has to hold: at some tick between the two. */
export interface GoalTimes {
  /** The last tick that is too early. */
  readonly after?: number | undefined;
  /** The deadline: the first tick that is too late. */
  readonly before?: number | undefined;
}

/** The limits of one round, and how far it plans. */
export interface RoundOptions extends RequestOptions {
  /** Plans for all goals and subgoals at once, in this round and in later ones until no goal is left. */
  readonly complete?: boolean | undefined;
}

/** A round has a plan, which may be partial. */
export interface Planned {
  /** Tells it from the other results. */
  readonly status: "solved";
  /** The plan. */
  readonly plan: TimedPlan;
  /** The work done. */
  readonly statistics: Statistics;
}

/** What a round resolves to. */
export type RoundResult = Planned | Unsolvable | Undefined | LimitReached | Stopped;

/**
 * The planner of Endriss and others, section 4: time is a whole number of ticks, goals have deadlines, and plans are
 * made in rounds between which the world is observed and acted on.
 *
 * @example
 * ```ts
 * const planner = new TimedPlanner({ actions, facts }).addGoal(at("airport"), { before: 10 });
 * for (let now = 0; planner.goals.length > 0; now++) await planner.observe(sense(), now).round(now);
 * ```
 */
export class TimedPlanner {
  readonly #types: readonly EventState[];
  readonly #vocabulary: Vocabulary;
  readonly #narrative: Narrative;
  readonly #agenda: Agenda;
  readonly #rules: (readonly [conditions: readonly Condition[], conclusions: readonly Condition[] | undefined])[] = [];
  /** The steps of the last plan that have not been done. */
  #steps: Fact[] = [];
  /** Whether anything has happened that could make a step needless. */
  #hasNews = false;
  #busy = false;

  constructor(options: TimedPlannerOptions) {
    expectOptions(options, ["actions", "facts", "select"], "TimedPlanner");
    const { actions, facts = [], select = (open) => open } = options;
    this.#types = statesOf(actions, "TimedPlanner").map(expectPlannable);
    this.#agenda = new Agenda(expectFunction(select, "The option select"));
    const start = snapshotOf(new KnowledgeBase().add(facts), []);
    this.#vocabulary = new Vocabulary(this.#types.map(({ schema }) => schema)).agreeWith(start);
    this.#narrative = new Narrative(start);
  }

  /** The goals that no round has found achieved. */
  get goals(): Condition[] {
    return this.#agenda.goals.map(({ condition }) => condition);
  }

  /** Asks that a condition hold at some tick. Once it has, it is dropped. */
  addGoal(condition: Condition, times: GoalTimes = {}): this {
    expectOptions(times, ["after", "before"], "addGoal");
    const earliest = times.after === undefined ? 0 : expectTime(times.after, "after") + 1;
    const latest = times.before === undefined ? Infinity : expectTime(times.before, "before") - 1;
    const solver = new Goals([condition]);
    this.#vocabulary.read(solver.conditions, "a goal");
    this.#agenda.goals.push({ condition, solver, earliest, latest, isSeen: false, isSelected: false });
    return this;
  }

  /** Gives up the goals with this condition, for instance when a deadline can no longer be met. */
  removeGoal(condition: Condition): this {
    this.#agenda.goals = this.#agenda.goals.filter((goal) => String(goal.condition) !== String(condition));
    this.#hasNews = true;
    return this;
  }

  /** Adds a reactive rule: wherever all `conditions` hold, all `conclusions` must. Both are made of {@link holds} and its kin. */
  addRule(conditions: readonly Condition[], conclusions: readonly Condition[]): this {
    this.#rules.push([
      expectRule(conditions, this.#types, this.#vocabulary),
      expectRule(conclusions, this.#types, this.#vocabulary),
    ]);
    return this;
  }

  /** Rules out plans in which all of the conditions hold. */
  forbid(conditions: readonly Condition[]): this {
    this.#rules.push([expectRule(conditions, this.#types, this.#vocabulary), undefined]);
    return this;
  }

  /** Notes that facts were seen to be true, or with `not` false, at a tick. */
  observe(literals: Literal | readonly Literal[], time: number): this {
    expectTime(time, "The time of an observation");
    const terms = [literals].flat().map((literal) => termOfLiteral(literal, "observe"));
    const open = terms.find((term) => !isGround(term));
    if (open)
      throw new EveError(
        "unbound-variable",
        `The observation ${String(open.args[0])} has a variable. Give it a value.`,
      );
    const seen = new Set(terms.map(String));
    const both = terms.find(({ name, args }) => name === "neg" && seen.has(String(signed(args[0]!, true))));
    if (both)
      throw new EveError(
        "invalid-argument",
        `${String(both.args[0])} is observed to be both true and false at ${time}.`,
      );
    this.#vocabulary.read([literals].flat(), "an observation");
    for (const { name, args } of terms) this.#narrative.observe(args[0] as Fact, name === "pos", time);
    this.#hasNews ||= terms.length > 0;
    return this;
  }

  /** Notes that a step was done at a tick, by anyone. Its effects hold from the next, and it leaves the plan. */
  record(action: ActionType, time: number): this {
    const step = stateOf(action, "record");
    if (step.values.includes(undefined))
      throw new EveError("unbound-role", `${formatInstance(step)} needs a value for each role to be recorded.`);
    this.#narrative.record(step, expectTime(time, "The time of a step"));
    const index = this.#steps.findIndex((call) => new Bindings().unify(call, callOf(step)));
    if (index >= 0) this.#steps.splice(index, 1);
    else this.#hasNews = true;
    return this;
  }

  /** Plans one round: for the selected goals, and again for all that were planned for before. */
  async plan(now: number, options: RoundOptions = {}): Promise<RoundResult> {
    return this.#alone(() => this.#plan(now, options));
  }

  /** Plans one round, executes the steps that are due, and records them. It rejects as `execute` does if one fails. */
  async round(now: number, options: RoundOptions & { readonly context?: unknown } = {}): Promise<RoundResult> {
    return this.#alone(async () => {
      const { context, ...rest } = options;
      const result = await this.#plan(now, rest);
      const plan = new UrPlan();
      for (const { action, due } of result.status === "solved" ? result.plan.steps : []) if (due) plan.addEvent(action);
      plan.on("step:success", ({ id }) => this.record(plan.getEvent(id), now));
      if (plan.getAllEvents().length > 0) await plan.execute({ context, signal: rest.signal });
      return result;
    });
  }

  async #alone(work: () => Promise<RoundResult>): Promise<RoundResult> {
    if (this.#busy) throw new EveError("busy", "This TimedPlanner is in a round. Wait for it to end.");
    this.#busy = true;
    try {
      return await work();
    } finally {
      this.#busy = false;
    }
  }

  async #plan(now: number, options: RoundOptions): Promise<RoundResult> {
    expectOptions(options, ["complete", ...REQUEST_OPTIONS], "round");
    const { complete = false, ...limits } = options;
    if (expectTime(now, "The time of a round") < this.#narrative.latest) {
      const problem = `The round is at ${now}, but something was observed or done at ${this.#narrative.latest}.`;
      throw new EveError("invalid-argument", `${problem} Time cannot go back.`);
    }
    const ended = await compute(limits, (meter) => this.#work(now, complete, meter));
    if (ended.status !== "done") return ended;
    const { result, statistics } = ended;
    if (result instanceof TimedPlan) return { status: "solved", plan: result, statistics };
    if (result !== undefined) return { status: "undefined", reason: result, statistics };
    const reason = this.#agenda.describeFailure(now, this.#rules.length > 0);
    return { status: "unsolvable", reason, statistics };
  }

  *#work(now: number, complete: boolean, meter: Meter): Work<TimedPlan | string | undefined> {
    const { periods, facts } = this.#narrative.replay();
    const earliest = Math.max(now, this.#narrative.latestStep + 1);
    const review = this.#hasNews;
    this.#hasNews = false;
    const isAchieved = yield* this.#agenda.dropAchieved(periods, now);
    const unplanned = this.#agenda.choose(now, complete);
    const start = periods.at(-1)!.facts;
    const calculus = new TimedCalculus(new Universe(start), this.#vocabulary.changing);
    const selected = [...this.#agenda.selected.values()];
    const statements = [
      ...calculus.statements(this.#types),
      ...this.#rules.map((rule) => calculus.rule(...rule)),
      ...[...facts, ...selected, compound("now", [now]), compound("earliest", [earliest])].map((head) => ({
        head,
        body: [],
      })),
    ];
    const theory = yield* Theory.of({ statements, defined: new Set(), abducibles: ABDUCIBLES });
    const goals = this.#agenda.goals.flatMap(({ condition, solver, isSelected, earliest, latest }): Body => {
      const time = freshVariable("Goal");
      const own = new Map(solver.variables.map(({ id, name }) => [id, freshVariable(name)]));
      const window = [
        compare(time, "gte", Math.max(earliest, now)),
        ...(latest < Infinity ? [compare(time, "lte", latest)] : []),
      ];
      return isSelected
        ? [
            ...window,
            ...calculus.at(
              substituteIn(condition, ({ id }) => own.get(id)),
              time,
            ),
          ]
        : [];
    });
    const found = yield* planRound(theory, goals, [...this.#steps], review || isAchieved, meter);
    if (!found.answer) return found.doubt;
    const plan = yield* TimedPlan.of(found.answer, { types: this.#types, start, now, unplanned });
    [this.#steps, this.#agenda.subgoals] = [stepsOf(found.answer), plan.open.slice(unplanned.length)];
    if (this.#agenda.goals.length + plan.steps.length + plan.open.length === 0) this.#agenda.selected.clear();
    return plan;
  }
}
