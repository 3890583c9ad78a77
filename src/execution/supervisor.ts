import type { StepPolicy } from "../model/step-policy.js";
import { EveError, describeValue } from "../support/errors.js";
import type { Clock } from "./clock.js";
import { delayAfter } from "./policy.js";
import { StepRun } from "./step-run.js";

/** A step, as its supervisor sees it. */
export interface Supervised {
  prepare(attempt: number): StepRun;
  perform(run: StepRun): unknown;
  onRetry(event: { attempt: number; error: unknown; delay: number }): void;
  /** Exactly one of these two is called, and never from inside a call to the supervisor. */
  onSuccess(): void;
  onFailure(error: unknown): void;
}

/** The error of an attempt that was signalled and did not settle in time. It may still be at work. */
export class Abandoned extends EveError {}

/** Sees one step through its attempts: their timeouts, the waits between them, and the wait after a signal. */
export class Supervisor {
  /** The attempt under way. Between two attempts there is none. */
  #run: StepRun | undefined;
  #timer: { handle: unknown } | undefined;
  #overdue: EveError | undefined;
  #stopped = false;
  #waiting = false;

  constructor(
    private readonly step: Supervised,
    private readonly policy: StepPolicy,
    private readonly limits: { readonly clock: Clock; readonly stopTimeout: number },
  ) {}

  start(attempt = 1): void {
    const { timeout = Infinity } = this.policy;
    const run = (this.#run = this.step.prepare(attempt));
    this.#waiting = false;
    this.#overdue = undefined;
    this.#after(timeout, () => {
      this.#overdue = new EveError("step-timeout", `It did not finish within ${timeout} ms.`);
      this.#signal(run, this.#overdue, this.limits.stopTimeout < Infinity ? this.limits.stopTimeout : timeout);
    });
    new Promise((resolve) => resolve(this.step.perform(run))).then(
      () => this.#close(run) && this.step.onSuccess(),
      (error) => this.#failed(run, this.#overdue ?? error),
    );
  }

  /** Rules out further attempts and signals this one. It tells whether that may have cut the step short. */
  abort(reason: unknown): boolean {
    this.#stopped = true;
    if (this.#waiting) {
      this.#clearTimer();
      queueMicrotask(() => this.step.onFailure(reason));
      return true;
    }
    if (!this.#run || this.#overdue || this.policy.interruptible === false) return false;
    return this.#signal(this.#run, reason, this.limits.stopTimeout);
  }

  #signal(run: StepRun, reason: unknown, patience: number): boolean {
    // Without a bound of its own, the wait ends with the attempt's timeout.
    if (patience < Infinity)
      this.#after(patience, () => {
        const message = `${this.#overdue?.message ?? "It was stopped."} It ignored its signal for ${patience} ms.`;
        this.#failed(run, new Abandoned(this.#overdue ? "step-timeout" : "stopped", message));
      });
    return StepRun.abort(run, reason);
  }

  #failed(run: StepRun, error: unknown): void {
    if (!this.#close(run)) return;
    const { attempt } = run;
    const { retries = 0, retryIf = () => true } = this.policy;
    let again: boolean;
    try {
      again = !this.#stopped && attempt <= retries && retryIf(error);
      if ((again as unknown) instanceof Promise) throw new Error("It returned a promise, but must answer at once.");
    } catch (thrown) {
      const [own, theirs] = [error, thrown].map((it) => (it instanceof Error ? it.message : describeValue(it)));
      const message = `${own} (It was not retried, because retryIf failed: ${theirs})`;
      return this.step.onFailure(new EveError("invalid-definition", message, { cause: error }));
    }
    if (!again || this.#stopped) return this.step.onFailure(error);
    const delay = delayAfter(attempt, this.policy);
    this.#waiting = true;
    this.#after(delay, () => this.start(attempt + 1));
    this.step.onRetry({ attempt, error, delay });
  }

  /** Ends an attempt, unless it was given up on before. */
  #close(run: StepRun): boolean {
    if (this.#run !== run) return false;
    this.#run = undefined;
    this.#clearTimer();
    return true;
  }

  #after(delay: number, callback: () => void): void {
    this.#clearTimer();
    if (delay < Infinity) this.#timer = { handle: this.limits.clock.setTimeout(callback, delay) };
  }

  #clearTimer(): void {
    if (this.#timer) this.limits.clock.clearTimeout(this.#timer.handle);
    this.#timer = undefined;
  }
}
