import type { Term } from "../../terms/term.js";
import { StructureTerm, cellsOf, groundKey, isLarge, type Cell } from "./cells.js";
import { callbackGoal, type GoalList, type GoalNode } from "./goal-list.js";
import { unchangedTest, type PremiseKey, type PremiseMark, type Premises } from "./premises.js";
import type { ProofBranch } from "./proof-branch.js";

/*
 * Prunes proofs of a goal that add nothing to an earlier proof of it. Two proofs that take the same premises and give
 * the goal's cells the same values have the same answers below them, so the second can fail. Without this, the numbers
 * of proofs of a few goals multiply, even where there is only one answer: with `wet :- rain. wet :- cloudy, rain.` and
 * the fact `cloudy`, all that follows `wet` would be searched twice under the one hypothesis `rain`.
 */

/** A proof that takes more premises than this is not compared with others. */
const MOST_COMPARED_PREMISES = 32;
/** For one goal, so many different values of its cells are remembered, and for each of them so many proofs. */
const MOST_REMEMBERED_VALUES = 1000;
const MOST_REMEMBERED_PROOFS = 32;

/** The key of the values of a goal's cells, if its proof has left them as they were. */
const UNCHANGED = "";

/** A goal whose proofs are to be compared. */
export interface PrunedGoal {
  /** The terms whose cells a proof of it may bind. */
  readonly terms: readonly Term[];
  /** Whether a proof is also needless after one that took only some of its premises. */
  readonly maySkipSupersets: boolean;
}

/**
 * How one proof of a goal stands to the earlier ones.
 *
 * - `"unconditional"`: it took no premise and bound nothing, so no other can be better.
 * - `"covered"`: an earlier one was as good.
 * - `"remembered"`: it is new, and later ones are compared with it.
 * - `"incomparable"`: it is too large to compare, or has parts without keys.
 */
type ProofStanding = "unconditional" | "covered" | "remembered" | "incomparable";

/**
 * Call this before a goal is proved, and put the result between the goal and `next`. Each proof of the goal then
 * reaches it. It fails if an earlier proof was as good, and cuts the goal's choices if no later one can be better.
 */
export function pruningGoal(branch: ProofBranch, goal: PrunedGoal, next: GoalList): GoalNode {
  const { premises } = branch;
  const choicesBefore = branch.openChoices;
  const costBefore = branch.cost;
  const premisesBefore = premises.count;
  const comparison = isLarge(goal.terms) ? undefined : new ProofComparison(branch, goal);

  return callbackGoal(() => {
    const standing = comparison?.judgeProof() ?? "incomparable";
    if (standing === "incomparable") return true;
    if (standing === "covered") return false;
    if (standing === "unconditional") branch.cut(choicesBefore);

    // This proof stands for later ones too, which may be shorter. It must not leave less of the bound than they would.
    const leastCost = costBefore + premises.count - premisesBefore;
    branch.cost = Math.min(branch.cost, leastCost);
    return true;
  }, next);
}

/** The proofs of one goal so far. Backtracking does not undo it, which is how one proof learns of another. */
class ProofComparison {
  readonly #premises: Premises;
  readonly #start: PremiseMark;
  readonly #cells: readonly Cell[];
  readonly #areCellsUnchanged: () => boolean;
  readonly #maySkipSupersets: boolean;
  /** The premises of each earlier proof, by the key of the values that it gave the cells. */
  #earlier: Map<string, string[][]> | undefined;

  constructor({ premises, store }: ProofBranch, { terms, maySkipSupersets }: PrunedGoal) {
    this.#premises = premises;
    this.#start = premises.mark();
    this.#cells = cellsOf(terms);
    this.#areCellsUnchanged = unchangedTest(this.#cells, store);
    this.#maySkipSupersets = maySkipSupersets;
  }

  /** Compares the proof that has just ended with the earlier ones. */
  judgeProof(): ProofStanding {
    if (this.#premises.countSince(this.#start) > MOST_COMPARED_PREMISES) return "incomparable";
    const keys = this.#premises.keysSince(this.#start);
    const isUnchanged = this.#areCellsUnchanged();
    if (isUnchanged && keys.length === 0 && this.#maySkipSupersets) return "unconditional";

    // An earlier proof that bound nothing covers all values of the cells.
    if (this.#maySkipSupersets && this.#isCovered(UNCHANGED, keys)) return "covered";
    const values = isUnchanged ? UNCHANGED : groundKey(new StructureTerm("", this.#cells));
    if (values === undefined) return "incomparable";
    if (this.#isCovered(values, keys)) return "covered";

    if (keys.includes(undefined) || this.#earlier?.size === MOST_REMEMBERED_VALUES) return "incomparable";
    this.#remember(values, keys as string[]);
    return "remembered";
  }

  #isCovered(values: string, keys: readonly PremiseKey[]): boolean {
    const proofs = this.#earlier?.get(values);
    if (!proofs) return false;
    return proofs.some((earlierKeys) => {
      if (!this.#maySkipSupersets && earlierKeys.length !== keys.length) return false;
      return earlierKeys.every((key) => keys.includes(key));
    });
  }

  #remember(values: string, keys: string[]): void {
    this.#earlier ??= new Map();
    const proofs = this.#earlier.get(values);
    if (!proofs) this.#earlier.set(values, [keys]);
    else if (proofs.length < MOST_REMEMBERED_PROOFS) proofs.push(keys);
  }
}
