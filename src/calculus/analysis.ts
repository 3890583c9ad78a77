import type { Rule } from "../model/derived.js";
import { Pace, type Work } from "../support/work.js";
import { compound } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";
import { failures } from "./evaluation.js";
import type { Timeline } from "./facts/timeline.js";
import type { Flaw } from "./flaws.js";
import { NO_BINDINGS } from "./situation.js";
import { TRUE, UNKNOWN, type Truth } from "./truth.js";

/** A step whose preconditions are not proved. */
export interface FailingStep {
  /** Its id, or its path if it is nested. */
  readonly step: string;
  /** Why, in a sentence for each condition. */
  readonly reason: string;
  /** The conditions that are not proved. */
  readonly flaws: readonly Flaw[];
}

/** The world at one point of a plan. A fact in neither list is false there in every order. */
export interface Analysis {
  /** The facts that are true there in every order. */
  readonly holds: readonly Fact[];
  /** The facts that the calculus can neither prove nor disprove. */
  readonly undetermined: readonly Fact[];
  /** The steps of the whole plan that may fail. */
  readonly failing: readonly FailingStep[];
}

export function* analyse(timeline: Timeline, at: number, rules: Iterable<Rule>): Work<Analysis> {
  const situation = timeline.situationAt(at);
  const holds: Fact[] = [];
  const undetermined: Fact[] = [];
  const classify = (fact: Fact, truth: Truth) => {
    if (truth === TRUE) holds.push(fact);
    else if (truth === UNKNOWN) undetermined.push(fact);
  };

  const pace = new Pace(500);
  for (const facts of [timeline.start, timeline.added]) {
    for (const fact of facts) {
      classify(fact, situation.facts.truthOf(fact));
      if (pace.due()) yield;
    }
  }
  for (const rule of rules) {
    for (const values of timeline.universe.combinations(rule.parameters)) {
      const fact = compound(rule.name, values);
      classify(fact, situation.truthOf({ kind: "derived", fact, rule, positive: true }, NO_BINDINGS));
      if (pace.due(20)) yield;
    }
  }

  const flawsByStep = yield* failures(timeline);
  return { holds, undetermined, failing: flawsByStep.map(toFailingStep) };
}

function toFailingStep(flaws: readonly Flaw[]): FailingStep {
  const reason = flaws.map((flaw) => flaw.message).join(" ");
  return { step: flaws[0]!.step, reason, flaws };
}
