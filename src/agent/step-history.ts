import { FlatPlan } from "../model/flat-plan.js";
import type { EventValue } from "../model/plan-state.js";
import { callOf } from "../model/schema.js";
import type { CommittedStep } from "./behaviour-layer.js";
import type { StepFailure } from "./step-failure.js";

/** A step that must not run again, and the final failure that rules it out. */
export interface RuledOutStep {
  readonly event: EventValue;
  readonly failure: StepFailure;
}

/** What has become of the steps for one goal. It lasts as long as the goal, whichever others share its plans. */
export class StepHistory {
  /** The keys of the steps that failed or were stopped, and have not succeeded since. */
  readonly unfinished = new Set<string>();
  /** By the key of the step. */
  readonly ruledOut = new Map<string, RuledOutStep>();

  noteResult({ event, result, finalFailures }: CommittedStep): void {
    const { key } = callOf(event);
    if (result!.outcome === "done") this.unfinished.delete(key);
    else this.unfinished.add(key);
    for (const failure of finalFailures) {
      this.#ruleOut(failure.event, failure);
      // The two differ if the action that failed is inside a plan that counts as one step.
      this.#ruleOut(event, failure);
    }
  }

  /** Whether a step is ruled out. A plan that counts as one step is, from now on, if one of its own steps is. */
  forbids(event: EventValue): boolean {
    if (this.ruledOut.size === 0) return false;
    const innerSteps = event.body ? FlatPlan.ofAllLevels(event).nodes.map((node) => node.event) : [];
    for (const step of [event, ...innerSteps]) {
      const entry = this.ruledOut.get(callOf(step).key);
      if (!entry) continue;
      this.#ruleOut(event, entry.failure);
      return true;
    }
    return false;
  }

  #ruleOut(event: EventValue, failure: StepFailure): void {
    this.ruledOut.set(callOf(event).key, { event, failure });
  }
}
