import { Exclusions } from "../calculus/exclusions.js";
import { Timeline } from "../calculus/facts/timeline.js";
import { Goals } from "../calculus/goals.js";
import { groundEffectsOf } from "../calculus/step-effects.js";
import { isUnguarded } from "../model/effects.js";
import type { FactSet } from "../model/fact-set.js";
import { FlatPlan } from "../model/flat-plan.js";
import { literalOfEffect } from "../model/footprint.js";
import { expectBound } from "../model/nesting.js";
import { asWritten } from "../model/normal-form.js";
import { END_ID, PATH_SEPARATOR, type EventValue } from "../model/plan-state.js";
import { formatInstance, roleLookup } from "../model/schema.js";
import { substituteIn } from "../model/traverse.js";
import type { Universe } from "../model/universe.js";
import { EveError, printable } from "../support/errors.js";
import type { Work } from "../support/work.js";
import type { Fact } from "../terms/term.js";
import { Links } from "./links.js";

/** Where a step is. A nested plan without conditions lasts from the time that opens it to the one that closes it. */
export interface Place {
  readonly scope: Scope;
  readonly time: number;
  /** The times of the steps that do its work. */
  readonly actions: number[];
}

/**
 * The steps that the calculus judges together. A nested plan with conditions of its own is one step here, and has a
 * scope of its own that starts from what holds before it and aims at its effects.
 */
export class Scope {
  readonly exclusions: Exclusions | undefined;

  private constructor(
    readonly timeline: Timeline,
    readonly links: Links,
    readonly goals: Goals,
    /** The step of the outer scope that this one is the inside of. */
    readonly outer: Place | undefined,
  ) {
    this.exclusions = timeline.exclusions();
  }

  /** Files every step at any level in `places`, by its path. */
  static *of(
    plan: EventValue,
    start: FactSet,
    universe: Universe,
    goals: Goals,
    places: Map<string, Place>,
    outer?: Place,
  ): Work<Scope> {
    const prefix = outer ? outer.scope.idAt(outer.time) + PATH_SEPARATOR : "";
    const flat = FlatPlan.asJudged(plan).map((step) => ({ ...step, id: prefix + step.id }));
    const steps = flat.nodes;
    flat.actions.forEach(expectBound);
    const calculus = steps.some(({ optional }) => optional) ? "extended" : "simple";
    const timeline = yield* Timeline.of(flat, { start, universe, maintenance: true }, calculus);
    const scope = new Scope(timeline, yield* Links.of(timeline, goals), goals, outer);
    for (const node of timeline.ranking.nodes) {
      const step = steps[node]!;
      if (step.kind === "exit") continue;
      const place: Place = { scope, time: timeline.ranking.rank[node]!, actions: [] };
      places.set(step.id, place);
      if (step.kind === "entry") continue;
      for (let it: typeof step | undefined = step; it; it = steps[it.parent ?? -1])
        places.get(it.id)!.actions.push(place.time);
      if (step.event.body)
        yield* Scope.of(step.event, scope.#startAt(place.time), universe, aimsOf(step.event), places, place);
    }
    return scope;
  }

  idAt(time: number): string {
    if (time < this.timeline.end) return this.timeline.stepAt(time).id;
    return this.outer ? this.outer.scope.idAt(this.outer.time) : END_ID;
  }

  /** How a sentence names it. */
  nameAt(time: number): string {
    if (time < this.timeline.end)
      return `${printable(this.idAt(time))} ${formatInstance(this.timeline.stepAt(time).event)}`;
    return this.outer ? `the result of ${this.outer.scope.nameAt(this.outer.time)}` : "the goal";
  }

  #changing: Fact[] | undefined;

  /** The facts that some step may change. */
  get changing(): readonly Fact[] {
    const { plan, universe } = this.timeline;
    const facts = () => plan.actions.flatMap((step) => groundEffectsOf(step.event, universe));
    return (this.#changing ??= [...new Map(facts().map(({ fact }) => [fact.key, fact])).values()]);
  }

  #startAt(time: number): FactSet {
    const start = this.timeline.start.snapshot();
    for (const fact of this.changing) start.set(fact, this.timeline.holdsTrue(fact, time));
    return start;
  }
}

function aimsOf(plan: EventValue): Goals {
  const plain = plan.schema.footprint.factEffects.filter(isUnguarded);
  return new Goals(plain.map((effect) => substituteIn(asWritten(literalOfEffect(effect)), roleLookup(plan))));
}

/** The time at which a step's last node begins. */
export function endOf({ scope: { timeline }, time }: Place): number {
  return timeline.timeOf(timeline.plan.lastNodeOf(timeline.nodeAt(time)));
}

/** Each step, or the plan around it, in the innermost scope that has both. */
export function inOneScope(first: Place, second: Place): [Place, Place] {
  for (let a: Place | undefined = first; a; a = a.scope.outer)
    for (let b: Place | undefined = second; b; b = b.scope.outer) if (a.scope === b.scope) return [a, b];
  throw new EveError("internal", "Two steps of one plan share no scope.");
}
