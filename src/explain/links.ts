import { Support } from "../calculus/support.js";
import { START, countBefore, sets, type Timeline, type Touch } from "../calculus/timeline.js";
import { FALSE, TRUE } from "../calculus/truth.js";
import type { Goals } from "../calculus/goals.js";
import { roleLookup } from "../model/schema.js";
import { and } from "../terms/connectives.js";
import type { Fact } from "../terms/term.js";
import { Pace, type Work } from "../support/work.js";

export interface Need {
  readonly fact: Fact;
  readonly value: boolean;
  /** When it must hold. */
  readonly to: number;
  /** Set if the step at `to` can run without it, but then would spoil this other need, or would not meet it. */
  readonly serves?: { readonly need: Need; readonly byHarmlessness: boolean } | undefined;
}

/** A causal link: the step at `from`, or the start, meets a need. */
export interface Link extends Need {
  readonly from: number;
}

/** The causal links of one proof of a partially ordered plan. A step that may fail has those that it is meant to have. */
export class Links {
  /** By time. */
  readonly into: Link[][];
  readonly outOf: Link[][];
  readonly #pending: Need[] = [];
  readonly #seen = new Set<string>();
  readonly #support: Support;
  #serves: Need["serves"];

  private constructor(private readonly timeline: Timeline) {
    [this.into, this.outOf] = [0, 1].map(() => Array.from({ length: timeline.end + 1 }, (): Link[] => [])) as [
      Link[][],
      Link[][],
    ];
    this.#support = new Support(timeline, (fact, value, to) => {
      if (this.#seen.size < this.#seen.add(`${to} ${value} ${fact.key}`).size)
        this.#pending.push({ fact, value, to, serves: this.#serves });
    });
  }

  static *of(timeline: Timeline, goals: Goals): Work<Links> {
    const links = new Links(timeline);
    const pace = new Pace(100);
    for (let time = 0; time < timeline.end; time++) {
      const { event, closedBy, openedBy, optional } = timeline.stepAt(time);
      if (closedBy === undefined && openedBy === undefined && !(optional && timeline.fails(time) === TRUE))
        links.#support.add(and(...event.schema.preconditions), true, roleLookup(event), time, false);
      if (pace.due()) yield;
    }
    const bindings = yield* goals.solve(timeline.situationAt(timeline.end));
    for (const goal of bindings ? goals.conditions : goals.closed)
      links.#support.add(goal, true, ({ name }) => bindings?.[name], timeline.end, false);
    for (const need of links.#pending) {
      if (pace.due(1 + links.#meet(need))) yield;
    }
    return links;
  }

  /** Returns the number of steps that it has linked. */
  #meet(need: Need): number {
    const { timeline } = this;
    const { fact, value, to } = need;
    const earlier = () =>
      timeline.touches(fact, value).filter((touch) => timeline.before(touch.time, to) && sets(touch, value) === TRUE);
    const isProved = value ? timeline.holdsTrue(fact, to) : timeline.holdsFalse(fact, to);
    const initiator = isProved
      ? timeline.initiator(fact, value, to)
      : earlier().findLast(({ time }) => timeline.clipped(fact, value, time, to) === undefined)?.time;
    if (!isProved && initiator === undefined) return 0;
    // A fact that is destroyed and established again has no one initiator.
    const givers =
      initiator === undefined ? earlier() : initiator === START ? [] : [touchAt(timeline, fact, value, initiator)!];
    for (const from of initiator === START ? [START] : givers.map(({ time }) => time)) {
      const link = { ...need, from };
      this.into[to]!.push(link);
      this.outOf[from]?.push(link);
    }
    for (const giver of givers) this.#keep(giver, { need, byHarmlessness: false }, value);
    for (const touch of initiator === undefined ? [] : timeline.touches(fact, !value))
      if (!timeline.out(touch.time, initiator!, to)) this.#keep(touch, { need, byHarmlessness: true }, value);
    return givers.length;
  }

  /** Needs what makes a step's conditional effects on a fact come out as they do, or what makes it be skipped. */
  #keep({ time, adds, removes }: Touch, serves: NonNullable<Need["serves"]>, value: boolean): void {
    this.#serves = serves;
    const { event, optional } = this.timeline.stepAt(time);
    if (optional && this.timeline.fails(time) === TRUE)
      return this.#support.add(and(...event.schema.preconditions), false, roleLookup(event), time, false);
    const firing = (value ? adds : serves.byHarmlessness ? [] : removes).filter(({ truth }) => truth === TRUE);
    const idle = value && firing.length > 0 ? [] : (value ? removes : adds).filter(({ truth }) => truth === FALSE);
    const used = firing.some(({ change }) => change.conditions.length === 0) ? [] : firing.slice(0, 1);
    for (const { change, truth } of [...used, ...idle])
      this.#support.add(and(...change.conditions), truth === TRUE, change.lookup, time, false);
  }
}

/** What the step at a time may do to give a fact a value. */
export function touchAt(timeline: Timeline, fact: Fact, value: boolean, time: number): Touch | undefined {
  const touches = timeline.touches(fact, value);
  const touch = touches[countBefore(touches, time)];
  return touch?.time === time ? touch : undefined;
}
