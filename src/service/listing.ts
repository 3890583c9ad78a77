import { Meter, type Statistics } from "../search/meter.js";
import { now } from "./event-loop.js";
import { Request, type Completion } from "./request.js";
import type { RequestOptions } from "./results.js";

export { resultOf } from "./request.js";

/* The driver of `Eve`, for computations that have no `Eve`: the prover, agent programs and explanations. */

/** Why a computation has no more values to give. */
export type Ended<Result> = Completion<Result> & { readonly statistics: Statistics };

/** A computation that yields values, and `undefined` wherever it may be paused. */
export type Listing<Value, Result> = (meter: Meter) => Generator<Value | undefined, Result, undefined>;

/**
 * Drives a computation in slices. The limits are for the whole list, without the time during which the caller holds a
 * value. Bad options are refused at once.
 */
export function list<Value, Result>(
  options: RequestOptions,
  listing: Listing<Value, Result>,
  meter = new Meter(),
): AsyncGenerator<Value, Ended<Result>, undefined> {
  const request = new Request(options);
  meter.memoryLimit = request.memoryLimit;
  const work = listing(meter);
  let pausedAt = now();

  async function* values(): AsyncGenerator<Value, Ended<Result>, undefined> {
    for (;;) {
      request.discount(now() - pausedAt);
      const outcome = await request.drive(work);
      if (outcome.status !== "value") return { ...outcome, statistics: meter.statistics(request.elapsed) };
      pausedAt = now();
      yield outcome.value;
    }
  }
  return values();
}

/** Drives a computation that has one result. */
export async function compute<Result>(options: RequestOptions, work: Listing<never, Result>): Promise<Ended<Result>> {
  const last = await list(options, work).next();
  return last.value;
}
