import type { Meter } from "../../search/meter.js";
import type { Work } from "../../support/work.js";
import { compound, freshVariable } from "../../terms/construct.js";
import type { Fact } from "../../terms/term.js";
import { atom, type Body } from "../formula.js";
import type { CompiledTheory } from "../proof/compiled-theory.js";
import type { Findings } from "../proof/derivation.js";
import type { Explanation } from "../proof/extraction.js";
import { search } from "../proof/fair-search.js";
import { makeQuery, type ProofQuery } from "../proof/query.js";
import { ASSUME_HAPPENS, assumedSteps } from "./calculus.js";

/*
 * The search of one round. It asks the prover for a plan with 0, 1, 2, ... new steps, each time first on top of the
 * steps of the last plan, and then afresh. So it adds as few steps as it can, and starts over if that takes fewer.
 */

/** What a round has to plan for. */
export interface RoundTask {
  readonly theory: CompiledTheory;
  readonly goals: Body;
  /** The actions of the last plan that are still to be done. Their times are chosen anew. */
  readonly keptActions: readonly Fact[];
  /** Whether some of those may no longer be needed, and are then to be dropped. */
  readonly mayHaveNeedlessSteps: boolean;
}

/** A plan as an answer of the prover. Without one, a `doubt` says why it is not certain that there is none. */
export interface RoundOutcome extends Findings {
  readonly answer?: Explanation;
}

/** Which plans one call of the prover looks for. */
interface StepBounds {
  readonly mostSteps: number;
  /** The actions that the plan must have. */
  readonly required?: readonly Fact[];
  /** If given, the only actions that the plan may have. */
  readonly allowed?: readonly Fact[];
}

export function* planRound(task: RoundTask, meter: Meter): Work<RoundOutcome> {
  const { keptActions, mayHaveNeedlessSteps } = task;
  let canExtend = keptActions.length > 0;

  for (let newSteps = 0; ; newSteps++) {
    if (canExtend) {
      const mostSteps = keptActions.length + newSteps;
      const extended = yield* findPlan(task, { required: keptActions, mostSteps }, meter);
      if (extended.answer) {
        if (!mayHaveNeedlessSteps) return extended;
        const answer = yield* withoutNeedlessSteps(task, extended.answer, meter);
        return { answer };
      }
      // If the bound on the steps stopped no branch, a greater one cannot help.
      canExtend = extended.overQuota === true;
    }

    const fresh = yield* findPlan(task, { mostSteps: newSteps }, meter);
    if (fresh.answer || !fresh.overQuota) return fresh;
  }
}

/** The actions of an answer, without their times. */
export function actionsOf(answer: Explanation): Fact[] {
  return assumedSteps(answer).map(({ subject }) => subject);
}

/** The shortest plan that has only actions of this one. */
function* withoutNeedlessSteps(task: RoundTask, answer: Explanation, meter: Meter): Work<Explanation> {
  const allowed = actionsOf(answer);
  for (let mostSteps = 0; mostSteps < allowed.length; mostSteps++) {
    const shorter = yield* findPlan(task, { allowed, mostSteps }, meter);
    if (shorter.answer) return shorter.answer;
  }
  return answer;
}

function* findPlan(task: RoundTask, bounds: StepBounds, meter: Meter): Work<RoundOutcome> {
  const findings: Findings = {};
  for (const answer of search(queryFor(task, bounds), findings, meter)) {
    if (answer) return { answer };
    yield;
  }
  return findings;
}

function queryFor({ theory, goals }: RoundTask, { mostSteps, required = [], allowed = [] }: StepBounds): ProofQuery {
  // Only the name and the number of arguments of this atom matter.
  const predicate = theory.predicateOf(compound(ASSUME_HAPPENS, [0, 0]));
  const requiredSteps = required.map((action) => atom(ASSUME_HAPPENS, action, freshVariable("Time")));
  const allowedSteps = allowed.map((action) => compound(ASSUME_HAPPENS, [action, freshVariable("Time")]));

  const query = makeQuery(theory, [...requiredSteps, ...goals], [], allowedSteps);
  return { ...query, maySkipSupersets: true, quota: { predicate, most: mostSteps } };
}
