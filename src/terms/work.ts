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
