import type { FactSet } from "../model/fact-set.js";
import type { Fact } from "../terms/term.js";
import { EMPTY_DIGEST, digestOfText, toggleMember, type Digest } from "./unfolding/digest.js";
import type { StartedStep } from "./unfolding/started-steps.js";

/**
 * The facts on the branch that a depth-first search is exploring. One set is changed in place on the way down, and
 * changed back on the way up, so no state is ever copied.
 */
export class BranchFacts {
  #digest = EMPTY_DIGEST;

  constructor(private readonly facts: FactSet) {}

  /** A digest of the facts that differ from the start. Two branches with the same facts have the same one. */
  get digest(): Digest {
    return this.#digest;
  }

  /** Applies the effects of some steps in turn, and returns the facts whose truth was flipped, for `undo`. */
  apply(steps: readonly StartedStep[]): Fact[] {
    const flipped: Fact[] = [];
    for (const { update } of steps) {
      const madeFalse = update.remove.filter((fact) => this.facts.has(fact));
      const madeTrue = update.add.filter((fact) => !this.facts.has(fact));
      for (const fact of [...madeFalse, ...madeTrue]) {
        this.#flip(fact);
        flipped.push(fact);
      }
    }
    return flipped;
  }

  /** Takes back the latest `apply` that has not been taken back, given what that returned. */
  undo(flipped: readonly Fact[]): void {
    for (const fact of flipped) this.#flip(fact);
  }

  #flip(fact: Fact): void {
    this.facts.set(fact, !this.facts.has(fact));
    this.#digest = toggleMember(this.#digest, digestOfText(fact.key));
  }
}
