import { Meter, OutOfMemory, type Statistics } from "../search/meter.js";
import { EveError } from "../support/errors.js";
import { Request } from "./request.js";
import type { RequestOptions } from "./results.js";
import { now } from "./turns.js";

/** Why a computation has no more values to give. */
export type Ended<Result> = { readonly statistics: Statistics } & (
  | { readonly status: "done"; readonly result: Result }
  | { readonly status: "limit"; readonly limit: "time" | "memory" }
  | { readonly status: "stopped" }
);

/** A computation that yields values, and `undefined` wherever it may be paused. */
export type Listing<Value, Result> = (meter: Meter) => Generator<Value | undefined, Result, undefined>;

/**
 * Drives a computation in slices, as an `Eve` does. The limits are for the whole list, without the time during which the
 * caller holds a value. Bad options are refused at once.
 */
export function list<Value, Result>(
  options: RequestOptions,
  listing: Listing<Value, Result>,
  meter = new Meter(),
): AsyncGenerator<Value, Ended<Result>, undefined> {
  const request = new Request(options);
  meter.memoryLimit = request.memoryLimit;
  return drive(request, listing(meter), meter, now());
}

/** Drives a computation that has one result. */
export async function compute<Result>(options: RequestOptions, work: Listing<never, Result>): Promise<Ended<Result>> {
  return (await list(options, work).next()).value;
}

/** The result, for a question that has no use for half an answer. */
export function resultOf<Result>(ended: Ended<Result>): Result {
  if (ended.status === "done") return ended.result;
  if (ended.status === "stopped") throw new EveError("stopped", "The request was stopped before it had an answer.");
  throw new EveError("limit", `The request reached its ${ended.limit} limit before it had an answer.`);
}

async function* drive<Value, Result>(
  request: Request,
  work: ReturnType<Listing<Value, Result>>,
  meter: Meter,
  paused: number,
): AsyncGenerator<Value, Ended<Result>, undefined> {
  const measure = () => ({ statistics: meter.statistics(request.elapsed) });
  try {
    for (;;) {
      request.discount(now() - paused);
      const step = await request.drive(work, () => {});
      if (step === "stopped") return { status: "stopped", ...measure() };
      if (step === "time") return { status: "limit", limit: "time", ...measure() };
      if (step.done) return { status: "done", result: step.value, ...measure() };
      paused = now();
      yield step.value;
    }
  } catch (error) {
    if (error instanceof OutOfMemory) return { status: "limit", limit: "memory", ...measure() };
    throw error;
  }
}
