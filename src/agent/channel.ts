import type { Run } from "../model/run.js";
import { IS_PASSIVE } from "../objects/event-type.js";
import { UrAction } from "../objects/ur-action.js";
import { EveError } from "../support/errors.js";
import type { Term } from "../terms/term.js";

/** Tells the parts of one run of a split plan which steps are done. */
export interface Channel {
  /** The step is done. It may be said twice. */
  signal(step: string): unknown;
  /** Resolves once the step has been signalled, even if that was long ago. It must reject when `signal` is aborted. */
  wait(step: string, signal: AbortSignal): Promise<void>;
}

/** A {@link Channel} for parts that run in one process. */
export class LocalChannel implements Channel {
  readonly #done = new Set<string>();
  readonly #waiting = new Map<string, Set<() => void>>();

  /** Wakes those that wait for the step. */
  signal(step: string): void {
    this.#done.add(step);
    for (const wake of this.#waiting.get(step) ?? []) wake();
    this.#waiting.delete(step);
  }

  /** Resolves once the step has been signalled. */
  async wait(step: string, signal: AbortSignal): Promise<void> {
    if (!this.#done.has(step) && !signal.aborted) {
      await new Promise<void>((wake) => {
        const waiting = this.#waiting.get(step) ?? new Set();
        waiting.add(wake);
        this.#waiting.set(step, waiting);
        signal.addEventListener("abort", () => wake(), { once: true });
      });
    }
    if (!this.#done.has(step)) throw signal.reason;
  }
}

function channelOf({ context }: Run): Channel {
  const { channel } = (context ?? {}) as { channel?: Partial<Channel> };
  if (typeof channel?.wait === "function" && typeof channel.signal === "function") return channel as Channel;
  throw new EveError(
    "invalid-argument",
    "A part of a split plan needs { context: { channel } }, with one channel for all parts.",
  );
}

/**
 * In a part of a split plan: waits until another agent's step is done. It takes no place under a bound on concurrency.
 */
export class Wait extends UrAction {
  /** The name of the type. */
  static override readonly id: string = "eve:wait";
  /** Its roles. */
  static override readonly roles = ["agent", "step"];
  /** @internal */
  static readonly [IS_PASSIVE] = true;
  /** Whose step it is. */
  declare agent: Term;
  /** The id of that step. */
  declare step: string;

  /** It is free. */
  override cost(): number {
    return 0;
  }
  /** It adds nothing to a schedule. */
  override duration(): number {
    return 0;
  }
  /** Waits on `context.channel`. */
  override perform(run: Run): unknown {
    return channelOf(run).wait(this.step, run.signal);
  }
}

/** In a part of a split plan: tells the other parts that a step is done. */
export class Signal extends Wait {
  /** The name of the type. */
  static override readonly id: string = "eve:signal";

  /** Signals on `context.channel`. */
  override perform(run: Run): unknown {
    return channelOf(run).signal(this.step);
  }
}
