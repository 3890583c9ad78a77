import { newRunId } from "../execution/report-writer.js";

/** The most steps of goals that have ended whose ids are kept. The oldest is forgotten first. */
const MOST_RETIRED = 1000;

/**
 * Gives each commitment the id of its run, from which its idempotency key is made. A step that failed or was stopped
 * may have acted, so it gets the same id when it is planned again. A step is named by the key of its call.
 */
export class RunIds {
  /** A step has several ids if a plan ran it several times at once. */
  readonly #unfinished = new Map<string, string[]>();
  /** The unfinished steps whose goals have ended, the oldest first. */
  readonly #retired = new Set<string>();

  take(step: string): string {
    const ids = this.#unfinished.get(step) ?? [];
    const id = ids.shift() ?? newRunId();
    if (ids.length === 0) this.forget(step);
    return id;
  }

  /** The step has failed or was stopped. */
  keep(step: string, id: string): void {
    this.#unfinished.set(step, [...(this.#unfinished.get(step) ?? []), id]);
  }

  /** The step's goal was given up or withdrawn. Its caller may ask again, so the ids are kept for a while. */
  retire(step: string): void {
    if (this.#unfinished.has(step)) this.#retired.add(step);
    if (this.#retired.size <= MOST_RETIRED) return;
    const [oldest] = this.#retired;
    this.forget(oldest!);
  }

  forget(step: string): void {
    this.#unfinished.delete(step);
    this.#retired.delete(step);
  }
}
