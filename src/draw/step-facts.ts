import { gives } from "../calculus/facts/fact-history.js";
import { FALSE, conjoinTruths, disjoinTruths, opposite, type Truth } from "../calculus/truth.js";
import { changeAt } from "../explain/plan/causal-links.js";
import { lastTimeOf, type StepLocation } from "../explain/plan/plan-scope.js";
import { Pace, type Work } from "../support/work.js";
import type { Fact } from "../terms/term.js";
import type { StepDetails, TruthUpdate } from "./viewer-data.js";

/**
 * Says what holds before and after each step, in every order that the plan allows. Every fact at every step would make
 * a page very large, so it gives only the differences, and must be shown the steps in the order of the picture.
 */
export class StepFactTracker {
  /** By fact: its truth before the last step that was shown. */
  readonly #truths: Truth[];
  readonly #pace = new Pace(500);

  constructor(private readonly facts: readonly Fact[]) {
    this.#truths = facts.map(() => FALSE);
  }

  *advanceTo(step: StepLocation): Work<Pick<StepDetails, "before" | "after">> {
    const { timeline } = step.scope;
    const lastTime = lastTimeOf(step);
    const isGroup = lastTime !== step.time;
    const atBeginning = timeline.situationAt(step.time).facts;
    const atExit = isGroup ? timeline.situationAt(lastTime).facts : undefined;

    const before: TruthUpdate[] = [];
    const after: TruthUpdate[] = [];
    for (const [index, fact] of this.facts.entries()) {
      const truthBefore = atBeginning.truthOf(fact);
      if (truthBefore !== this.#truths[index]) before.push([index, truthBefore]);
      this.#truths[index] = truthBefore;

      const truthAfter = atExit ? atExit.truthOf(fact) : truthAfterAction(step, fact, truthBefore);
      if (truthAfter !== truthBefore) after.push([index, truthAfter]);
      if (this.#pace.due()) yield;
    }
    return { before, after };
  }
}

/** A fact holds after an action if the action adds it, or if it held before and the action does not remove it. */
function truthAfterAction({ scope, time }: StepLocation, fact: Fact, truthBefore: Truth): Truth {
  const { timeline } = scope;
  const succeeds = opposite(timeline.fails(time));

  function isGiven(value: boolean): Truth {
    const change = changeAt(timeline, { fact, value }, time);
    return change ? conjoinTruths(succeeds, gives(change, value)) : FALSE;
  }

  const isAdded = isGiven(true);
  const isRemoved = isGiven(false);
  const persists = conjoinTruths(truthBefore, opposite(isRemoved));
  return disjoinTruths(isAdded, persists);
}
