import { expectSignal } from "../objects/run.js";
import { MEGABYTE } from "../search/meter.js";
import { EveError, describeValue } from "../support/errors.js";
import { expectOptions } from "../support/suggest.js";
import type { RequestOptions } from "./results.js";
import { nextTurn, now } from "./turns.js";

const SLICE_MS = 4;
const PROGRESS_MS = 50;
const DEFAULT_MEMORY_MB = 2048;

export const REQUEST_OPTIONS = ["signal", "timeLimit", "memoryLimit"];

export type Interruption = "stopped" | "time";

/** Drives one computation in slices, and lets the caller halt, continue and stop it in between. */
export class Request {
  readonly memoryLimit: number;
  readonly #timeLimit: number;
  readonly #signal: AbortSignal | undefined;
  #halted = false;
  #stopped = false;
  #wake: (() => void) | undefined;
  /** When the request began, moved forward by the time that it has spent halted. */
  #began = now();

  constructor(options: RequestOptions) {
    expectOptions(options, REQUEST_OPTIONS, "request");
    const { signal, timeLimit = Infinity, memoryLimit = DEFAULT_MEMORY_MB } = options;
    expectSignal(signal);
    this.#signal = signal;
    this.#timeLimit = expectAmount(timeLimit, "timeLimit", "milliseconds");
    this.memoryLimit = expectAmount(memoryLimit, "memoryLimit", "megabytes") * MEGABYTE;
  }

  /** Leaves a pause out of the time that the request has taken. */
  discount(milliseconds: number): void {
    this.#began += milliseconds;
  }

  async uncounted<Result>(pause: Promise<Result>): Promise<Result> {
    const since = now();
    const result = await pause;
    this.discount(now() - since);
    return result;
  }

  get elapsed(): number {
    return now() - this.#began;
  }

  halt(): void {
    this.#halted = true;
  }

  continue(): void {
    this.#halted = false;
    this.#wake?.();
  }

  readonly stop = (): void => {
    this.#stopped = true;
    this.continue();
  };

  /** Runs the work until it yields a value or returns. The work can be taken up again after an interruption. */
  async drive<Value, Result>(
    work: Iterator<Value | undefined, Result>,
    onProgress: () => void,
  ): Promise<IteratorResult<Value, Result> | Interruption> {
    if (this.#signal?.aborted) return "stopped";
    this.#signal?.addEventListener("abort", this.stop);
    try {
      for (let reported = now(); ;) {
        await nextTurn();
        if (this.#halted && !this.#stopped) {
          await this.uncounted(new Promise<void>((resolve) => (this.#wake = resolve)));
          continue;
        }
        if (this.#stopped) return "stopped";
        if (this.elapsed >= this.#timeLimit) return "time";
        const sliceEnd = now() + SLICE_MS;
        do {
          const step = work.next();
          if (step.done || step.value !== undefined) return step as IteratorResult<Value, Result>;
        } while (now() < sliceEnd && !this.#halted && !this.#stopped);
        if (now() - reported < PROGRESS_MS) continue;
        reported = now();
        onProgress();
      }
    } finally {
      this.#signal?.removeEventListener("abort", this.stop);
    }
  }
}

function expectAmount(value: unknown, name: string, unit: string): number {
  if (typeof value === "number" && value >= 0) return value;
  throw new EveError("invalid-argument", `${name} is a number of ${unit}, zero or more, not ${describeValue(value)}.`);
}
