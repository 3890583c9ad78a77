import type { Condition } from "../model/conditions.js";
import { substituteFact, type Lookup } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";
import { Situation } from "./situation.js";
import type { Timeline } from "./timeline.js";
import { TRUE, UNKNOWN, known } from "./truth.js";

/** A fact that must have a value at a time. It is `inevitable` unless a proof could have done without it. */
export type Require = (fact: Fact, value: boolean, at: number, inevitable: boolean) => void;

/** Finds the literals that a condition rests on at one time of a totally ordered plan. */
export class Support {
  /** What is so in every order, because no step can change it. */
  readonly constant: Situation;
  #at = -1;
  #now: Situation | undefined;
  /** Derived facts rest on whatever their evaluation reads. */
  #recording: Situation | undefined;

  constructor(
    private readonly timeline: Timeline,
    private readonly require: Require,
  ) {
    const { start, universe } = timeline;
    const truthOf = (fact: Fact) =>
      timeline.touches(fact, !start.has(fact)).length > 0 ? UNKNOWN : known(start.has(fact));
    this.constant = new Situation({ truthOf, candidates: (pattern) => timeline.candidates(pattern) }, universe);
  }

  /** The condition must have the truth `wanted` at that time. */
  add(condition: Condition, wanted: boolean, lookup: Lookup, at: number, inevitable: boolean): void {
    if (condition.kind === "fact") return this.require(substituteFact(condition, lookup), wanted, at, inevitable);
    if (condition.kind === "not") return this.add(condition.operand, !wanted, lookup, at, inevitable);
    if (condition.kind === "comparison" || condition.kind === "predicate") return;
    if (at !== this.#at) [this.#at, this.#now, this.#recording] = [at, this.timeline.situationAt(at), undefined];
    const now = this.#now!;
    if (condition.kind === "derived")
      return void (this.#recording ??= this.#recorder(now, at)).truthOf(condition, lookup);
    const isUniversal = (condition.kind === "and" || condition.kind === "forall") === wanted;
    /** Offers the parts, or the instances of the body, until one is accepted. */
    const some = (situation: Situation, sought: boolean, accept: (part: Condition, inner: Lookup) => boolean) =>
      "parts" in condition
        ? condition.parts.some((part) => accept(part, lookup))
        : situation.someInstance(condition.quantifiers, condition.body, sought, lookup, (inner) =>
            accept(condition.body, inner),
          );
    if (isUniversal) some(now, !wanted, (part, inner) => (this.add(part, wanted, inner, at, inevitable), false));
    else if (this.constant.truthOf(condition, lookup) !== known(wanted))
      some(
        now,
        wanted,
        (part, inner) => now.truthOf(part, inner) === known(wanted) && (this.add(part, wanted, inner, at, false), true),
      );
  }

  #recorder({ facts, universe }: Situation, at: number): Situation {
    const seen = new Set<string>();
    const truthOf = (fact: Fact) => {
      const truth = facts.truthOf(fact);
      if (seen.size < seen.add(fact.key).size) this.require(fact, truth === TRUE, at, false);
      return truth;
    };
    return new Situation({ truthOf, candidates: (pattern) => facts.candidates(pattern) }, universe);
  }
}
