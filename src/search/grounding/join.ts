import { EXHAUSTED, HIT } from "./cursors.js";
import { JoinOrder, NO_SEED, type JoinLoops } from "./join-order.js";
import type { JoinQuery } from "./join-query.js";

/** The work done so far, in index look-ups, and the amount at which it is time to pause. */
export interface EffortCounter {
  spent: number;
  nextPause: number;
}

/** Why `Join.next` returned. After `"solution"` the query's frame holds the values. */
export type JoinOutcome = "solution" | "finished" | "paused";

/** In place of a depth: no loop is running, and there is no further solution. */
const FINISHED = -1;

/**
 * Finds the parameter values that satisfy a query, by nested loops over indexes. The loops are cursors on a stack, so
 * that the join can stop after any move and go on later.
 *
 * With a `seed`, which is the index of a pattern, it finds just the solutions in which that pattern matches a given new
 * atom. Patterns before the seed leave that atom out, so that running every seed on each new atom finds every solution
 * exactly once. This is semi-naive evaluation (Bancilhon and Ramakrishnan, 1986).
 */
export class Join {
  readonly #loops: JoinLoops;
  /** The new atom of the current run. The loops read it through this object. */
  readonly #seedAtom = { atom: -1 };
  /** The index of the cursor that moves next. */
  #depth = FINISHED;

  constructor(query: JoinQuery, seed = NO_SEED) {
    this.#loops = new JoinOrder(query, seed, this.#seedAtom).chooseLoops();
  }

  /** Begins a run. A join with a seed is given the new atom. */
  start(atom = -1): void {
    const { seedMatcher, cursors } = this.#loops;
    this.#seedAtom.atom = atom;
    const seedMatches = seedMatcher === undefined || seedMatcher.match(atom);
    if (!seedMatches || !this.#passesTests(0)) {
      this.#depth = FINISHED;
      return;
    }
    this.#depth = 0;
    if (cursors.length > 0) cursors[0]!.open();
  }

  /** Goes on to the next solution, and counts the moves in `effort`. */
  next(effort: EffortCounter): JoinOutcome {
    const { cursors } = this.#loops;
    if (cursors.length === 0 && this.#depth === 0) {
      // With nothing to loop over, the values that passed the tests in `start` are the only solution.
      this.#depth = FINISHED;
      return "solution";
    }

    while (this.#depth >= 0) {
      if (effort.spent >= effort.nextPause) return "paused";
      const cursor = cursors[this.#depth]!;
      const move = cursor.move();
      effort.spent += cursor.effort;

      if (move === EXHAUSTED) {
        this.#depth--;
      } else if (move === HIT && this.#passesTests(this.#depth + 1)) {
        if (this.#depth === cursors.length - 1) return "solution";
        this.#depth++;
        cursors[this.#depth]!.open();
      }
    }
    return "finished";
  }

  #passesTests(boundCursors: number): boolean {
    const tests = this.#loops.tests[boundCursors]!;
    for (let index = 0; index < tests.length; index++) {
      if (!tests[index]!()) return false;
    }
    return true;
  }
}
