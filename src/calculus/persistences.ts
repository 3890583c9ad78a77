import { roleLookup } from "../model/schema.js";
import { and } from "../terms/connectives.js";
import { type Lookup } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";
import { Pace, type Work } from "../support/work.js";
import type { Condition } from "../model/conditions.js";
import { effortOf } from "./situation.js";
import { Support } from "./support.js";
import { START, countBefore, sets, type Timeline, type Touch } from "./timeline.js";
import { FALSE, TRUE } from "./truth.js";

/** A literal that an initiator gives and that must last until a time. It is `inevitable` if every proof has it. */
export interface Persistence {
  readonly from: number;
  readonly to: number;
  readonly inevitable: boolean;
}

/** All persistences of one literal, and the steps that must stay out of them. */
export interface Lifeline {
  readonly persistences: Map<number, Persistence>;
  readonly destroyers: readonly Touch[];
  /** The times of those that really undo the literal in the given order. */
  readonly undoings: readonly Touch[];
  /** The others, once it is part of the proof that they have no effect on it. */
  readonly harmless: Set<Touch>;
}

/** One proof of a valid, totally ordered plan, as the persistences that it rests on. */
export class Proof {
  readonly lifelines = new Map<string, Lifeline>();
  /** Whether some literal had more than one possible initiator. */
  hadChoice = false;
  readonly #support: Support;
  readonly #pending: { fact: Fact; value: boolean; at: number; inevitable: boolean }[] = [];

  /** Of several initiators, the one with the lowest `depths` entry is taken, and without any the earliest. */
  private constructor(
    private readonly timeline: Timeline,
    private readonly depths: Int32Array | undefined,
  ) {
    this.#support = new Support(timeline, (fact, value, at, inevitable) =>
      this.#pending.push({ fact, value, at, inevitable }),
    );
  }

  static *of(
    timeline: Timeline,
    goals: readonly Condition[],
    bindings: Lookup,
    goalsAreGround: boolean,
    depths?: Int32Array,
  ): Work<Proof> {
    const proof = new Proof(timeline, depths);
    const pace = new Pace(200);
    for (let at = 0; at <= timeline.end; at++) {
      const event = at < timeline.end ? timeline.stepAt(at).event : undefined;
      const lookup = event ? roleLookup(event) : bindings;
      for (const condition of event?.schema.preconditions ?? goals) {
        proof.#support.add(condition, true, lookup, at, event !== undefined || goalsAreGround);
        for (let need = proof.#pending.pop(); need; need = proof.#pending.pop()) {
          proof.#establish(need.fact, need.value, need.at, need.inevitable);
          if (pace.due()) yield;
        }
        if (pace.due(effortOf(condition))) yield;
      }
    }
    return proof;
  }

  #establish(fact: Fact, value: boolean, at: number, inevitable: boolean): void {
    const { timeline } = this;
    const fromStart = timeline.start.has(fact) === value;
    if (fromStart && timeline.touches(fact, !value).length === 0) return;
    const lifeline = this.#lifelineOf(fact, value);
    if (lifeline.persistences.has(at)) return;
    const { undoings, destroyers, harmless } = lifeline;
    const lastUndoing = undoings[countBefore(undoings, at) - 1]?.time ?? START;
    const givers = timeline.touches(fact, value);
    const window = givers.slice(countBefore(givers, lastUndoing + 1), countBefore(givers, at));
    const working = window.filter((touch) => sets(touch, value) === TRUE);
    const fromTheStart = fromStart && lastUndoing === START;
    const initiator = fromTheStart ? undefined : this.#choose(working, value);
    this.hadChoice ||= !fromTheStart && working.length > 1;
    const from = initiator?.time ?? START;
    lifeline.persistences.set(at, {
      from,
      to: at,
      inevitable: inevitable && working.length + Number(fromTheStart) === 1,
    });
    if (initiator) this.#proveThatItSets(initiator, value, true);
    for (
      let index = countBefore(destroyers, from);
      index < destroyers.length && destroyers[index]!.time < at;
      index++
    ) {
      const touch = destroyers[index]!;
      if (harmless.size < harmless.add(touch).size) this.#proveThatItSets(touch, !value, false);
    }
  }

  #choose(initiators: readonly Touch[], value: boolean): Touch {
    const isPlain = (touch: Touch) =>
      (value ? touch.adds : touch.removes).some(({ change }) => change.conditions.length === 0);
    const rankOf = (touch: Touch) => 2 * (this.depths?.[touch.time] ?? 0) + (isPlain(touch) ? 0 : 1);
    return initiators.reduce((best, touch) => (rankOf(touch) < rankOf(best) ? touch : best));
  }

  /** Makes it part of the proof that the step gives the fact this value, or with `does` false that it does not. */
  #proveThatItSets({ time, adds, removes }: Touch, value: boolean, does: boolean): void {
    const prove = ({ change }: Touch["adds"][number], fires: boolean) =>
      change.conditions.length > 0 && this.#support.add(and(...change.conditions), fires, change.lookup, time, false);
    const firing = (triggers: Touch["adds"]) =>
      triggers.find(({ change }) => change.conditions.length === 0) ?? triggers.find(({ truth }) => truth === TRUE);
    const addition = firing(adds);
    // An addition settles it, whatever is removed.
    if (addition) return void prove(addition, true);
    if (value || does) for (const trigger of adds) prove(trigger, false);
    if (!value) for (const trigger of does ? [firing(removes)!] : removes) prove(trigger, does);
  }

  #lifelineOf(fact: Fact, value: boolean): Lifeline {
    const key = value ? fact.key : `!${fact.key}`;
    let lifeline = this.lifelines.get(key);
    if (lifeline) return lifeline;
    const { constant } = this.#support;
    const is =
      (truth: number) =>
      ({ change }: Touch["adds"][number]) =>
        constant.truthOfAll(change.conditions, change.lookup) === truth;
    const never = ({ adds, removes }: Touch) =>
      value ? adds.some(is(TRUE)) || removes.every(is(FALSE)) : adds.every(is(FALSE));
    const destroyers = this.timeline.touches(fact, !value).filter((touch) => !never(touch));
    const undoings = destroyers.filter((touch) => sets(touch, !value) === TRUE);
    this.lifelines.set(key, (lifeline = { persistences: new Map(), destroyers, undoings, harmless: new Set() }));
    return lifeline;
  }
}
