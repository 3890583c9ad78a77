import { invert } from "../../support/counting-sort.js";
import type { Lists } from "../../support/graph.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import type { Work } from "../../support/work.js";
import type { GroundTask } from "./ground-task.js";
import { holdsIn, positiveLiteral } from "./literals.js";

/** A state in the two forms that are quick to read. */
export interface UnpackedState {
  /** By atom: 1 if it is true. */
  readonly values: Uint8Array;
  /** The first `trueCount` entries are the true atoms. */
  readonly trueAtoms: Int32Array;
  trueCount: number;
}

/**
 * Works out the derived atoms of a state, one stratum at a time (as in Helmert, "The Fast Downward planning system",
 * 2006). Each axiom counts the literals that it lacks, and makes its head true when none is left. What has not been
 * derived by the end of its stratum is false.
 */
export class AxiomEvaluator {
  /** By axiom: how many literals of its body do not hold yet. */
  readonly #missingCounts: Int32Array;

  private constructor(
    private readonly task: GroundTask,
    /** By literal: the axioms that have it in their body. */
    private readonly axiomsUsing: Lists,
  ) {
    this.#missingCounts = new Int32Array(task.axiomHeads.length);
  }

  static *of(task: GroundTask, account: MemoryAccount): Work<AxiomEvaluator> {
    const axiomsUsing = yield* invert(task.axiomBodies, 2 * task.atomCount, account);
    return new AxiomEvaluator(task, axiomsUsing);
  }

  /** Adds the derived atoms to a state that has only basic ones. */
  derive(state: UnpackedState): void {
    const { strataEnds } = this.task;
    let from = 0;
    for (let stratum = 0; stratum < strataEnds.length; stratum++) {
      const to = strataEnds[stratum]!;
      this.#countMissing(state.values, from, to);
      this.#fireStratum(state, from, to);
      from = to;
    }
  }

  #countMissing(values: Uint8Array, from: number, to: number): void {
    const { starts, items } = this.task.axiomBodies;
    const missingCounts = this.#missingCounts;
    for (let axiom = from; axiom < to; axiom++) {
      let missing = 0;
      const end = starts[axiom + 1]!;
      for (let at = starts[axiom]!; at < end; at++) {
        if (!holdsIn(values, items[at]!)) missing++;
      }
      missingCounts[axiom] = missing;
    }
  }

  /** The newly derived atoms at the end of `trueAtoms` serve as the queue of those whose consequences are due. */
  #fireStratum(state: UnpackedState, from: number, to: number): void {
    const { axiomHeads } = this.task;
    const { starts, items } = this.axiomsUsing;
    const missingCounts = this.#missingCounts;
    const firstDerived = state.trueCount;
    for (let axiom = from; axiom < to; axiom++) {
      if (missingCounts[axiom] === 0) makeTrue(state, axiomHeads[axiom]!);
    }

    for (let next = firstDerived; next < state.trueCount; next++) {
      const literal = positiveLiteral(state.trueAtoms[next]!);
      const end = starts[literal + 1]!;
      for (let at = starts[literal]!; at < end; at++) {
        const axiom = items[at]!;
        // An axiom of a higher stratum will see this atom when it takes its own count.
        if (axiom >= to) continue;
        const missing = missingCounts[axiom]! - 1;
        missingCounts[axiom] = missing;
        if (missing === 0) makeTrue(state, axiomHeads[axiom]!);
      }
    }
  }
}

function makeTrue(state: UnpackedState, atom: number): void {
  if (state.values[atom] === 1) return;
  state.values[atom] = 1;
  state.trueAtoms[state.trueCount] = atom;
  state.trueCount++;
}
