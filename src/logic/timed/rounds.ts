import type { Meter } from "../../search/meter.js";
import { compound, freshVariable } from "../../terms/construct.js";
import type { Fact } from "../../terms/term.js";
import type { Work } from "../../support/work.js";
import { atom, type Body } from "../formula.js";
import type { Findings } from "../proof/derivation.js";
import type { Explanation } from "../proof/extraction.js";
import { search } from "../proof/fair-search.js";
import { makeQuery } from "../proof/query.js";
import type { Theory } from "../proof/theory.js";

/** A plan as an answer, or without one why it could not be told that there is none. */
export type Found =
  { readonly answer: Explanation } | { readonly answer?: undefined; readonly doubt: string | undefined };

/**
 * Plans for some goals. It adds as few steps to the `kept` ones as it can, and starts afresh if that takes fewer still.
 * Their times are chosen anew. With `review`, it drops those that are no longer needed.
 */
export function* planRound(
  theory: Theory,
  goals: Body,
  kept: readonly Fact[],
  review: boolean,
  meter: Meter,
): Work<Found> {
  const predicate = theory.predicateOf(compound("assume_happens", [0, 0]));
  function* attempt(
    steps: readonly Fact[],
    most: number,
    only: readonly Fact[] = [],
  ): Work<Findings & { answer?: Explanation }> {
    const body = [...steps.map((step) => atom(predicate.name, step, freshVariable("Time"))), ...goals];
    const allowed = only.map((step) => compound(predicate.name, [step, freshVariable("Time")]));
    const findings: Findings = {};
    const query = { ...makeQuery(theory, body, [], allowed), least: true, quota: { predicate, most } };
    for (const answer of search(query, findings, meter)) {
      if (answer) return { answer };
      yield;
    }
    return findings;
  }
  for (let [added, canGrow] = [0, kept.length > 0]; ; added++) {
    if (canGrow) {
      const grown = yield* attempt(kept, kept.length + added);
      if (grown.answer) return { answer: review ? yield* prune(grown.answer) : grown.answer };
      canGrow = grown.overQuota === true;
    }
    const { answer, overQuota, doubt } = yield* attempt([], added);
    if (answer) return { answer };
    if (!overQuota) return { doubt };
  }

  function* prune(answer: Explanation): Work<Explanation> {
    const steps = stepsOf(answer);
    for (let most = 0; most < steps.length; most++) {
      const fewer = yield* attempt([], most, steps);
      if (fewer.answer) return fewer.answer;
    }
    return answer;
  }
}

/** The actions of an answer, without their times. */
export function stepsOf({ abduced }: Explanation): Fact[] {
  return abduced.filter(({ name }) => name === "assume_happens").map(({ args }) => args[0] as Fact);
}
