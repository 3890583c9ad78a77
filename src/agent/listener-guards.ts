type AnyListener = (...event: never[]) => unknown;

/** An emitter drops what its listeners return, so each is wrapped in a guard that reports a rejected promise. */
export class ListenerGuards {
  readonly #guards = new WeakMap<AnyListener, AnyListener>();
  readonly #originals = new WeakMap<AnyListener, AnyListener>();

  constructor(private readonly onRejection: (error: unknown) => void) {}

  /** A listener always has the same guard, so that the emitter can find and remove it. */
  guardOf<Listener extends AnyListener | undefined>(name: string, listener: Listener): Listener {
    // A failure of a listener for errors has nowhere to go. What is no function is left for the emitter to judge.
    if (name === "error" || typeof listener !== "function") return listener;
    return (this.#guards.get(listener) ?? this.#addGuard(listener)) as Listener;
  }

  originalOf<Listener extends AnyListener>(guard: Listener): Listener {
    return (this.#originals.get(guard) ?? guard) as Listener;
  }

  #addGuard(listener: AnyListener): AnyListener {
    const { onRejection } = this;
    function guard(this: unknown, ...event: never[]): void {
      const result = listener.apply(this, event) as Partial<PromiseLike<unknown>> | null | undefined;
      if (typeof result?.then === "function") result.then(undefined, onRejection);
    }
    this.#guards.set(listener, guard);
    // The emitter removes a listener that is for one event by its guard.
    this.#guards.set(guard, guard);
    this.#originals.set(guard, listener);
    return guard;
  }
}
