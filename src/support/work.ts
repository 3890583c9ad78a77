/*
 * Long computations are generators. Whoever drives one can check the clock and the abort signal at each `yield`, and
 * let the event loop run. One computation calls another with `yield*`. A loop of many light rounds yields only at
 * times:
 *
 *     const pace = new Pace();
 *     for (const item of items) {
 *       if (pace.due()) yield;
 *       visit(item);
 *     }
 */

/** A computation that yields wherever it may be paused, well under a millisecond apart. */
export type Work<Result = void> = Generator<undefined, Result, undefined>;

/** Runs a computation to its end without pausing. */
export function finish<Result>(work: Work<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}

/** Tells a loop when it has done enough to yield. */
export class Pace {
  #unitsLeft: number;

  constructor(private readonly unitsPerPause = 2000) {
    this.#unitsLeft = unitsPerPause;
  }

  /** Counts some units of work, and says whether it is time to yield. If so, the count begins again. */
  due(unitsSpent = 1): boolean {
    this.#unitsLeft -= unitsSpent;
    if (this.#unitsLeft > 0) return false;
    this.#unitsLeft = this.unitsPerPause;
    return true;
  }
}

/**
 * Runs a light loop over `0` to `count - 1` in pieces, and yields between them. Each call of `loop` covers `from` up
 * to, but not including, `to`. It is a plain function, which is also optimised sooner than a generator.
 */
export function* inPieces(count: number, loop: (from: number, to: number) => void, pieceSize = 40_000): Work {
  for (let from = 0; from < count; from += pieceSize) {
    if (from > 0) yield;
    loop(from, Math.min(count, from + pieceSize));
  }
}
