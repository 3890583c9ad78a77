import { settle } from "./rig.js";

/** A clock that moves only when a test says so. */
export class TestClock {
  now = 0;
  readonly timers = new Set<{ due: number; callback: () => void }>();

  setTimeout(callback: () => void, milliseconds: number) {
    const timer = { due: this.now + milliseconds, callback };
    this.timers.add(timer);
    return timer;
  }

  clearTimeout(timer) {
    this.timers.delete(timer);
  }

  async advance(milliseconds: number) {
    const end = this.now + milliseconds;
    for (await settle(); ; await settle()) {
      const [timer] = [...this.timers].filter(({ due }) => due <= end).sort((a, b) => a.due - b.due);
      if (!timer) break;
      this.timers.delete(timer);
      this.now = timer.due;
      timer.callback();
    }
    this.now = end;
  }
}
