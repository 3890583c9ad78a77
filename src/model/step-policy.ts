/** How a step is looked after while it runs. Times are in milliseconds. */
export interface StepPolicy {
  /** How long one attempt may take before it is signalled. By default there is no bound. */
  readonly timeout?: number | undefined;
  /** How many more attempts follow a failed one. The default is 0. */
  readonly retries?: number | undefined;
  /** The wait before the first retry. The default is 100. */
  readonly retryDelay?: number | undefined;
  /** Each further wait is this many times the last. The default is 2. */
  readonly backoff?: number | undefined;
  /** The longest wait. The default is 30,000. */
  readonly maxRetryDelay?: number | undefined;
  /** Whether an error is worth a retry. By default every one is. */
  readonly retryIf?: ((error: unknown) => boolean) | undefined;
  /** With `false`, an attempt that has begun is left to finish when the run ends early. */
  readonly interruptible?: boolean | undefined;
}
