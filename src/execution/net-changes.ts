import type { Update } from "../calculus/step-effects.js";
import type { Fact } from "../terms/term.js";

/** A fact has come to hold or not to hold. Without `holds`, it is back to what it was before the first step. */
export interface ChangeEntry {
  readonly fact: Fact;
  readonly holds: boolean | undefined;
}

/** The facts that differ from what they were before the first step, and how that came about. */
export class NetChanges {
  /** It only grows, so its length names a moment of the run. */
  readonly history: ChangeEntry[] = [];
  /** By the key of the fact. */
  readonly #current = new Map<string, ChangeEntry>();

  /** Whether a changed fact holds now. For any other it is undefined. */
  get(fact: Fact): boolean | undefined {
    return this.#current.get(fact.key)?.holds;
  }

  set(entry: ChangeEntry): void {
    this.history.push(entry);
    if (entry.holds === undefined) this.#current.delete(entry.fact.key);
    else this.#current.set(entry.fact.key, entry);
  }

  /** A fact that is in both lists ends up true, as in a knowledge base. */
  setAll({ add, remove }: Update): void {
    for (const fact of remove) this.set({ fact, holds: false });
    for (const fact of add) this.set({ fact, holds: true });
  }

  /** The changes as they stood when the history had this length. */
  asOf(length: number): NetChanges {
    if (length === this.history.length) return this;
    const earlier = new NetChanges();
    for (const entry of this.history.slice(0, length)) earlier.set(entry);
    return earlier;
  }

  toUpdate(): Update {
    const all = [...this.#current.values()];
    const factsThat = (hold: boolean) => all.filter(({ holds }) => holds === hold).map(({ fact }) => fact);
    return { add: factsThat(true), remove: factsThat(false) };
  }
}
