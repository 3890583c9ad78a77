import type { Work } from "../../support/work.js";
import type { ProofBranch } from "./proof-branch.js";
import { satisfiable } from "./satisfiability.js";

/** The steps of a derivation that take about as long as a check does between two pauses. */
const STEPS_PER_CHECK_PAUSE = 200;

/**
 * A search for a solution of the constraints in the middle of a branch. Propagation does not see that more atoms must
 * differ than there are values, and would let hypotheses pile up. So a new hypothesis asks for a check. After a check
 * that passed, the derivation works about as long as that took before the next, so that checks take only a part of the
 * time.
 */
export class ConsistencyCheck {
  /** Whether the derivation is to run it before it takes the next goal. */
  isDue = false;
  #earliestStep = 0;

  constructor(private readonly branch: ProofBranch) {}

  /** Makes the check due, if there are constraints and the last check is long enough ago. */
  request(): void {
    const { store, steps } = this.branch;
    this.isDue = store.posted.length > 0 && steps >= this.#earliestStep;
  }

  /** Returns false if the constraints are proved to have no solution. */
  *run(): Work<boolean> {
    const { store, steps } = this.branch;
    this.isDue = false;

    let effort = store.posted.length;
    const checking = satisfiable(store.posted, store);
    let progress = checking.next();
    while (!progress.done) {
      effort += STEPS_PER_CHECK_PAUSE;
      yield;
      progress = checking.next();
    }

    const mayHaveSolution = progress.value !== false;
    this.#earliestStep = mayHaveSolution ? steps + effort : steps;
    return mayHaveSolution;
  }
}
