import { FactSet } from "../model/fact-set.js";
import { isBoundary, type FlatPlan, type FlatStep } from "../model/flatten.js";
import { Precedence } from "../model/precedence.js";
import { roleLookup } from "../model/schema.js";
import { Universe } from "../model/universe.js";
import type { Fact } from "../terms/term.js";
import { Pace, type Work } from "../support/work.js";
import { domainProblem } from "./admissible.js";
import { changesOf, type GroundChange } from "./changes.js";
import { Exclusions, type Overlap } from "./overlaps.js";
import { Situation, effortOf } from "./situation.js";
import { FALSE, TRUE, UNKNOWN, opposite, type Truth } from "./truth.js";

/*
 * The event calculus of eve.txt, 3.5 and 3.6, over a ground plan. A time is the rank of a step, meaning its start;
 * `START` is the initial event and `end` the final one.
 *
 * The axioms are recursive: `holdsTrue` asks whether an initiator `fails`, which asks what holds before it. Figure 18
 * breaks the loops with a list of open steps and assumes the worst when it meets one again, which proves exactly what
 * has a proof without loops. Here the same least fixed point is reached from below: at first nothing is known of any
 * step or effect, and sweeps in plan order add what has become provable. So nothing recurses on the plan's length, and
 * one sweep settles a totally ordered plan.
 */

/** The simple calculus lets a failing step destroy; the extended one skips it. */
export type Calculus = "simple" | "extended";

export const START = -1;

/** A change, with what is known so far of its conditions. */
interface Trigger {
  readonly change: GroundChange;
  truth: Truth;
}

/** All that one step may do to one fact. */
export interface Touch {
  readonly time: number;
  readonly adds: Trigger[];
  readonly removes: Trigger[];
}

/** The steps that may make a fact true and those that may make it false, by time. */
interface History {
  readonly adders: Touch[];
  readonly removers: Touch[];
}

const NO_HISTORY: History = { adders: [], removers: [] };

const strongest = (triggers: readonly Trigger[]) =>
  triggers.reduce<Truth>((best, { truth }) => (truth > best ? truth : best), FALSE);

/** Whether the step, if it runs, leaves the fact with the given value. Adding wins over removing. */
export function sets({ adds, removes }: Touch, value: boolean): Truth {
  return value ? strongest(adds) : (Math.min(strongest(removes), opposite(strongest(adds))) as Truth);
}

export class Timeline {
  readonly end: number;
  /** How many literals have been asked for. */
  effort = 0;
  /** By time: whether the step's preconditions hold. */
  readonly #success: Uint8Array;
  readonly #histories = new Map<string, History>();
  /** The facts that some step may add and that the start lacks. */
  readonly added = new FactSet();
  /** By the time of the step that suffers: one that it must not overlap and is not ordered against. */
  readonly overlaps = new Map<number, Overlap>();
  readonly #conditional: Trigger[][] = [];

  private constructor(
    readonly plan: FlatPlan,
    readonly precedence: Precedence,
    readonly start: FactSet,
    readonly universe: Universe,
    readonly calculus: Calculus,
    /** Whether a fact may be destroyed and established again (12.2.1). */
    readonly maintenance: boolean,
  ) {
    this.end = plan.steps.length;
    this.#success = new Uint8Array(this.end).fill(UNKNOWN);
  }

  /** Every role of every step must be bound. */
  static *of(
    plan: FlatPlan,
    start: FactSet,
    calculus: Calculus,
    universe = new Universe(start),
    maintenance = false,
  ): Work<Timeline> {
    const timeline = new Timeline(plan, yield* Precedence.build(plan.graph), start, universe, calculus, maintenance);
    yield* timeline.#record();
    yield* timeline.#findOverlaps();
    yield* timeline.#settle();
    return timeline;
  }

  stepAt(time: number): FlatStep {
    return this.plan.steps[this.precedence.order[time]!]!;
  }

  before(first: number, second: number): boolean {
    if (first >= second) return false;
    return first === START || second === this.end || this.precedence.before(first, second);
  }

  /** Whether the step is proved to fall outside the interval, which is open at its end. */
  out(time: number, from: number, to: number): boolean {
    return this.before(time, from) || this.before(to, time) || time === to;
  }

  fails(time: number): Truth {
    return opposite(this.#success[time] as Truth);
  }

  holdsTrue(fact: Fact, at: number): boolean {
    return this.initiator(fact, true, at) !== undefined || this.#isMaintained(fact, true, at);
  }

  holdsFalse(fact: Fact, at: number): boolean {
    return this.initiator(fact, false, at) !== undefined || this.#isMaintained(fact, false, at);
  }

  /** An event that gives the fact this value before `at`, does not fail, and is not clipped. */
  initiator(fact: Fact, value: boolean, at: number): number | undefined {
    this.effort++;
    const lastDestroyer = this.clipped(fact, value, START, at);
    if (lastDestroyer === undefined && this.start.has(fact) === value) return START;
    const touches = this.touches(fact, value);
    for (let index = countBefore(touches, at) - 1; index >= 0; index--) {
      const touch = touches[index]!;
      if (touch.time < (lastDestroyer ?? START)) break;
      if (!this.before(touch.time, at) || this.fails(touch.time) !== FALSE || sets(touch, value) !== TRUE) continue;
      if (this.clipped(fact, value, touch.time, at) === undefined) return touch.time;
    }
    return undefined;
  }

  /** The last step that may take the value from the fact and is not `out` of the interval. */
  clipped(fact: Fact, value: boolean, from: number, to: number): number | undefined {
    const touches = this.touches(fact, !value);
    // Steps under the floor of `from` or from the ceiling of `to` on are out, so a chain is never scanned.
    const floor = from === START ? 0 : this.precedence.floor[from]!;
    for (let index = countBefore(touches, this.precedence.ceiling[to] ?? this.end) - 1; index >= 0; index--) {
      const touch = touches[index]!;
      if (touch.time < floor) break;
      if (this.out(touch.time, from, to) || sets(touch, !value) === FALSE) continue;
      if (this.calculus === "simple" || this.fails(touch.time) !== TRUE) return touch.time;
    }
    return undefined;
  }

  /** The last step that may take the value from the fact before `at`, with none that surely gives it back in between. */
  unrepaired(fact: Fact, value: boolean, at: number): number | undefined {
    const repairs = this.#giversBefore(fact, value, at);
    const harms = (touch: Touch) =>
      !this.out(touch.time, START, at) &&
      sets(touch, !value) !== FALSE &&
      (this.calculus === "simple" || this.fails(touch.time) !== TRUE);
    return this.touches(fact, !value).findLast(
      (touch) => harms(touch) && !repairs.findLast(({ time }) => this.before(touch.time, time)),
    )?.time;
  }

  /** Chapman's modal truth criterion (1987), which for ground steps is exact. */
  #isMaintained(fact: Fact, value: boolean, at: number): boolean {
    if (!this.maintenance || (this.start.has(fact) !== value && this.#giversBefore(fact, value, at).length === 0))
      return false;
    return this.unrepaired(fact, value, at) === undefined;
  }

  #giversBefore(fact: Fact, value: boolean, at: number): Touch[] {
    return this.touches(fact, value).filter(
      (touch) => this.before(touch.time, at) && this.fails(touch.time) === FALSE && sets(touch, value) === TRUE,
    );
  }

  /** The steps with an effect that gives the fact this value. */
  touches(fact: Fact, value: boolean): readonly Touch[] {
    const history = this.#histories.get(fact.key) ?? NO_HISTORY;
    return value ? history.adders : history.removers;
  }

  situationAt(at: number): Situation {
    const truthOf = (fact: Fact): Truth =>
      this.holdsTrue(fact, at) ? TRUE : this.holdsFalse(fact, at) ? FALSE : UNKNOWN;
    return new Situation({ truthOf, candidates: (pattern) => this.candidates(pattern) }, this.universe);
  }

  /** At least the facts that unify with the pattern and may ever be true. */
  candidates(pattern: Fact): Iterable<Fact> {
    const { start, added } = this;
    return added.relations.has(pattern.name)
      ? chained(start.candidates(pattern), added.candidates(pattern))
      : start.candidates(pattern);
  }

  *#record(): Work {
    const pace = new Pace(300);
    for (let time = 0; time < this.end; time++) {
      const step = this.stepAt(time);
      const changes = isBoundary(step) ? [] : changesOf(step.event, this.universe);
      const triggers = changes.map((change) => this.#recordChange(change, time));
      this.#conditional.push(triggers.filter(({ truth }) => truth === UNKNOWN));
      if (isBoundary(step)) this.#success[time] = TRUE;
      else if (domainProblem(step.event, this.universe)) this.#success[time] = FALSE;
      if (pace.due(1 + changes.length)) yield;
    }
  }

  #recordChange(change: GroundChange, time: number): Trigger {
    const { fact, positive, conditions } = change;
    let history = this.#histories.get(fact.key);
    if (!history) this.#histories.set(fact.key, (history = { adders: [], removers: [] }));
    const [own, other] = positive ? [history.adders, history.removers] : [history.removers, history.adders];
    if (own.at(-1)?.time !== time)
      own.push(other.at(-1)?.time === time ? other.at(-1)! : { time, adds: [], removes: [] });
    const trigger: Trigger = { change, truth: conditions.length === 0 ? TRUE : UNKNOWN };
    own.at(-1)![positive ? "adds" : "removes"].push(trigger);
    if (positive && !this.start.has(fact)) this.added.set(fact, true);
    return trigger;
  }

  *#findOverlaps(): Work {
    if (!this.plan.steps.some(({ event }) => event.schema.during)) return;
    const pace = new Pace();
    const steps = this.precedence.order
      .map((node) => this.plan.steps[node]!)
      .map((step) => (isBoundary(step) ? undefined : step));
    for (const overlap of Exclusions.among(steps)?.pairs() ?? []) {
      const { holder, other } = overlap;
      if (!this.before(holder, other) && !this.before(other, holder)) this.overlaps.set(other, overlap);
      if (pace.due()) yield;
    }
  }

  *#settle(): Work {
    const pace = new Pace(300);
    for (let changed = true; changed;) {
      changed = false;
      for (let time = 0; time < this.end; time++) {
        const open = this.#conditional[time]!;
        if (this.#success[time] !== UNKNOWN && open.length === 0) continue;
        const situation = this.situationAt(time);
        const { event } = this.stepAt(time);
        if (this.#success[time] === UNKNOWN && !this.overlaps.has(time)) {
          const conditions = [...event.schema.constraints, ...event.schema.preconditions];
          changed = (this.#success[time] = situation.truthOfAll(conditions, roleLookup(event))) !== UNKNOWN || changed;
          if (pace.due(conditions.reduce((sum, condition) => sum + effortOf(condition), 1))) yield;
        }
        for (const trigger of open) {
          trigger.truth = situation.truthOfAll(trigger.change.conditions, trigger.change.lookup);
          changed ||= trigger.truth !== UNKNOWN;
          if (pace.due(trigger.change.conditions.reduce((sum, condition) => sum + effortOf(condition), 1))) yield;
        }
        this.#conditional[time] = open.filter(({ truth }) => truth === UNKNOWN);
      }
    }
  }
}

function* chained<Item>(...lists: Iterable<Item>[]): Iterable<Item> {
  for (const list of lists) yield* list;
}

/** How many of the touches have a time below `time`. */
export function countBefore(touches: readonly Touch[], time: number): number {
  let [low, high] = [0, touches.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (touches[middle]!.time < time) low = middle + 1;
    else high = middle;
  }
  return low;
}
