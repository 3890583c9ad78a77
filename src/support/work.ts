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
  #left: number;

  constructor(private readonly units = 2000) {
    this.#left = units;
  }

  due(spent = 1): boolean {
    if ((this.#left -= spent) > 0) return false;
    this.#left = this.units;
    return true;
  }
}

/** Runs a light loop over `0` to `count - 1` in pieces. A plain function is also optimised sooner than a generator. */
export function* inPieces(count: number, loop: (from: number, to: number) => void, size = 40_000): Work {
  for (let from = 0; from < count; from += size) {
    if (from > 0) yield;
    loop(from, Math.min(count, from + size));
  }
}
