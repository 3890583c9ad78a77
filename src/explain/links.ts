import { countBefore, gives, type FactChange } from "../calculus/facts/fact-history.js";
import { SupportFinder } from "../calculus/facts/support-finder.js";
import { START_TIME, type Timeline } from "../calculus/facts/timeline.js";
import type { Goals } from "../calculus/goals.js";
import { FALSE, TRUE } from "../calculus/truth.js";
import { conjunctionOf, negate, withTruth } from "../model/normal-form.js";
import { roleLookup } from "../model/schema.js";
import { Pace, type Work } from "../support/work.js";
import type { Fact } from "../terms/term.js";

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
  readonly #support: SupportFinder;
  #serves: Need["serves"];

  private constructor(private readonly timeline: Timeline) {
    [this.into, this.outOf] = [0, 1].map(() => Array.from({ length: timeline.end + 1 }, (): Link[] => [])) as [
      Link[][],
      Link[][],
    ];
    this.#support = new SupportFinder(timeline, ({ fact, value, at: to }) => {
      if (this.#seen.size < this.#seen.add(`${to} ${value} ${fact.key}`).size)
        this.#pending.push({ fact, value, to, serves: this.#serves });
    });
  }

  static *of(timeline: Timeline, goals: Goals): Work<Links> {
    const links = new Links(timeline);
    const pace = new Pace(100);
    for (let time = 0; time < timeline.end; time++) {
      const { kind, event, optional } = timeline.stepAt(time);
      if (kind === "action" && !(optional && timeline.fails(time) === TRUE))
        links.#support.require(conjunctionOf(event.schema.preconditions), roleLookup(event), {
          at: time,
          inevitable: false,
        });
      if (pace.due()) yield;
    }
    const bindings = yield* goals.solve(timeline.situationAt(timeline.end));
    for (const goal of bindings ? goals.all : goals.closed)
      links.#support.require(goal, ({ name }) => bindings?.[name], { at: timeline.end, inevitable: false });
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
      timeline
        .changesGiving(fact, value)
        .filter((touch) => timeline.before(touch.time, to) && gives(touch, value) === TRUE);
    const isProved = value ? timeline.holdsTrue(fact, to) : timeline.holdsFalse(fact, to);
    const initiator = isProved
      ? timeline.initiator(fact, value, to)
      : earlier().findLast(({ time }) => timeline.clipped(fact, value, time, to) === undefined)?.time;
    if (!isProved && initiator === undefined) return 0;
    // A fact that is destroyed and established again has no one initiator.
    const givers =
      initiator === undefined
        ? earlier()
        : initiator === START_TIME
          ? []
          : [touchAt(timeline, fact, value, initiator)!];
    for (const from of initiator === START_TIME ? [START_TIME] : givers.map(({ time }) => time)) {
      const link = { ...need, from };
      this.into[to]!.push(link);
      this.outOf[from]?.push(link);
    }
    for (const giver of givers) this.#keep(giver, { need, byHarmlessness: false }, value);
    for (const touch of initiator === undefined ? [] : timeline.changesGiving(fact, !value))
      if (!timeline.out(touch.time, initiator!, to)) this.#keep(touch, { need, byHarmlessness: true }, value);
    return givers.length;
  }

  /** Needs what makes a step's conditional effects on a fact come out as they do, or what makes it be skipped. */
  #keep({ time, adds, removes }: FactChange, serves: NonNullable<Need["serves"]>, value: boolean): void {
    this.#serves = serves;
    const { event, optional } = this.timeline.stepAt(time);
    if (optional && this.timeline.fails(time) === TRUE)
      return this.#support.require(negate(conjunctionOf(event.schema.preconditions)), roleLookup(event), {
        at: time,
        inevitable: false,
      });
    const firing = (value ? adds : serves.byHarmlessness ? [] : removes).filter(
      ({ takesPlace }) => takesPlace === TRUE,
    );
    const idle =
      value && firing.length > 0 ? [] : (value ? removes : adds).filter(({ takesPlace }) => takesPlace === FALSE);
    const used = firing.some(({ conditions }) => conditions.length === 0) ? [] : firing.slice(0, 1);
    for (const { conditions, lookup, takesPlace } of [...used, ...idle])
      this.#support.require(withTruth(conjunctionOf(conditions), takesPlace === TRUE), lookup, {
        at: time,
        inevitable: false,
      });
  }
}

/** What the step at a time may do to give a fact a value. */
export function touchAt(timeline: Timeline, fact: Fact, value: boolean, time: number): FactChange | undefined {
  const touches = timeline.changesGiving(fact, value);
  const touch = touches[countBefore(touches, time)];
  return touch?.time === time ? touch : undefined;
}
