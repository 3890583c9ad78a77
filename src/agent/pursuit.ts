import type { GoalBindings, Goals } from "../calculus/goals.js";
import { Situation } from "../calculus/situation.js";
import { worldOf } from "../objects/providers.js";
import { EveError } from "../support/errors.js";
import { finish } from "../support/work.js";
import type { BehaviourLayer, Undertaking } from "./behaviour-layer.js";
import type { Course } from "./course.js";
import type { Announce } from "./events.js";
import type { Settings } from "./options.js";
import type { Patience } from "./patience.js";
import type { PlanningLayer } from "./planning-layer.js";

/** The parts of an agent that a pursuit works with. */
export interface Faculties {
  readonly settings: Settings;
  readonly behaviours: BehaviourLayer;
  readonly planning: PlanningLayer;
  readonly announce: Announce;
  /** Lets reactions and situations see the latest changes. */
  readonly react: () => void;
}

/**
 * The work on some goals, from their activation until they hold, are given up or are interrupted. One loop does all of
 * it, and before each step it takes in what has happened since the last, so no step starts from a stale plan.
 */
export class Pursuit {
  /** Whether a search is under way. */
  planning = false;
  readonly #interruption = new AbortController();
  #course: Course | undefined;
  /** Whether the course may have been broken since it was last checked. */
  #suspect = false;
  /** Counts changes and results, to tell whether a search has been overtaken. */
  #news = 0;
  #lastFlaw = "More urgent goals keep undoing its work.";
  #wake: (() => void) | undefined;

  /** A `fresh` goal has had no plan yet. */
  constructor(
    private readonly goals: Goals,
    public fresh: boolean,
    private readonly patience: Patience,
    private readonly agent: Faculties,
  ) {}

  /** Resolves to the bindings under which the goals hold, or to nothing after an interruption. Steps may still run. */
  async run(): Promise<GoalBindings | undefined> {
    const { settings, behaviours, react } = this.agent;
    const world = worldOf(settings.knowledgeBase);
    for (;;) {
      react();
      if (this.#interruption.signal.aborted) return undefined;
      const bindings = finish(this.goals.solve(Situation.of(world)));
      if (bindings && behaviours.running.size === 0) return bindings;
      if (!bindings && behaviours.isMidway && (this.#suspect || !this.#course || this.#course.collect())) {
        await this.#sleep();
        continue;
      }
      const course = this.#soundCourse(bindings !== undefined);
      if (bindings) await behaviours.release("The goal holds already.");
      else if (!course) await this.#replan();
      else if (behaviours.running.size >= settings.concurrency || !course.startOne((it) => behaviours.commit(it)))
        if (course.remaining > 0) await this.#sleep();
    }
  }

  /** Ends the pursuit, and leaves the running steps to the caller. */
  interrupt(): void {
    this.patience.noteInterruption();
    this.#interruption.abort();
    this.#wake?.();
  }

  /** Facts of these predicates have changed, and no running step accounts for it. */
  notice(predicates: readonly string[]): void {
    this.#news++;
    if (this.#course && !predicates.some((name) => this.#course!.predicates.has(name))) return;
    this.#suspect = true;
    this.#wake?.();
  }

  hear(result: Undertaking): void {
    if (result.outcome !== "done") this.#news++;
    // Its steps may have done more than it declares.
    if (result.event.body) this.#suspect = true;
    this.patience.noteResult(result);
    this.#wake?.();
  }

  /** The course, unless it has ceased to be one. */
  #soundCourse(arrived: boolean): Course | undefined {
    const course = this.#course;
    if (!course || arrived) return (this.#course = undefined);
    const flaw =
      course.collect() ??
      (this.#suspect || course.remaining === 0 ? course.flawIn(this.agent.settings.knowledgeBase) : undefined);
    this.#suspect = false;
    if (flaw === undefined) return course;
    this.#lastFlaw = flaw;
    this.agent.announce("repair", { reason: flaw });
    return (this.#course = undefined);
  }

  async #replan(): Promise<void> {
    const { settings, behaviours, planning, announce } = this.agent;
    const { signal } = this.#interruption;
    const { patience } = this;
    if (patience.delay > 0) await this.#pause(patience.delay);
    if (signal.aborted) return;
    const [news, running] = [this.#news, [...behaviours.running]];
    this.planning = true;
    const proposal = await planning
      .propose({ goals: this.goals, running, avoided: patience.avoided, useLibrary: this.fresh, signal })
      .finally(() => (this.planning = false));
    if (signal.aborted) return;
    patience.notePlan(typeof proposal === "string" ? undefined : proposal.course.remaining);
    if (typeof proposal === "string") {
      // A verdict on facts that have changed since is worth nothing.
      if (news === this.#news || patience.isSpent) throw this.#giveUp(proposal);
      return;
    }
    if (patience.isSpent) throw this.#giveUp(`${settings.patience} new plans brought it no nearer. ${this.#lastFlaw}`);
    const { course, plan, dropped, fromLibrary } = proposal;
    const check = () => course.collect() ?? course.flawIn(settings.knowledgeBase);
    // No step is stopped for a plan that is stale already.
    let flaw = news === this.#news && running.length === 0 ? undefined : check();
    if (flaw === undefined && dropped.length > 0) {
      await behaviours.release("The new plan has no use for this step.", dropped);
      flaw = check();
    }
    if (flaw !== undefined) return void (this.#lastFlaw = flaw);
    const source = fromLibrary ? "library" : this.fresh ? "synthesis" : "repair";
    [this.#course, this.#suspect, this.fresh] = [course, false, false];
    if (!signal.aborted) announce("plan", { plan, source });
  }

  #giveUp(reason: string): EveError {
    const message = `The agent gave up on ${this.goals.conditions.map(String).join(", ")}. ${reason}`;
    const cause = this.patience.lastError;
    return new EveError("gave-up", message, cause === undefined ? undefined : { cause });
  }

  #sleep(): Promise<void> {
    return new Promise((resolve) => (this.#wake = resolve));
  }

  async #pause(delay: number): Promise<void> {
    const { clock } = this.agent.settings;
    let over = false;
    const timer = clock.setTimeout(() => void ((over = true), this.#wake?.()), delay);
    while (!over && !this.#interruption.signal.aborted) await this.#sleep();
    clock.clearTimeout(timer);
  }
}
