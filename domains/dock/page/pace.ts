/** Decides when the next tick may begin. */
export class Pace {
  #milliseconds: number;
  #paused = false;
  #held = false;
  #stepsDue = 0;
  #wake: (() => void) | undefined;

  constructor(milliseconds: number) {
    this.#milliseconds = milliseconds;
  }

  get paused(): boolean {
    return this.#paused;
  }

  setPaused(paused: boolean): void {
    [this.#paused, this.#stepsDue] = [paused, 0];
    this.#wake?.();
  }

  /** Time also stands still while the visitor holds a box. */
  setHeld(held: boolean): void {
    this.#held = held;
    this.#wake?.();
  }

  setTickLength(milliseconds: number): void {
    this.#milliseconds = milliseconds;
    this.#wake?.();
  }

  /** Pauses, but for one more tick. */
  step(): void {
    this.#paused = true;
    this.#stepsDue++;
    this.#wake?.();
  }

  /** Resolves when a tick is due. It rejects once the signal is aborted, and one caller waits at a time. */
  async next(signal: AbortSignal): Promise<void> {
    const start = performance.now();
    for (;;) {
      signal.throwIfAborted();
      if (!this.#held && this.#stepsDue > 0) return void this.#stepsDue--;
      const left = this.#paused || this.#held ? Infinity : start + this.#milliseconds - performance.now();
      if (left <= 0) return;
      await this.#sleep(left, signal);
    }
  }

  #sleep(milliseconds: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (this.#wake = () => {
        clearTimeout(timer);
        signal.removeEventListener("abort", wake);
        resolve();
      });
      const timer = milliseconds < Infinity ? setTimeout(wake, milliseconds) : undefined;
      signal.addEventListener("abort", wake);
    });
  }
}
