import type { OutputValue } from "../model/output.js";
import type { Json } from "../terms/encode.js";
import type { Fact } from "../terms/term.js";

/** The values of outputs in a knowledge base. A snapshot shares them until one of the two changes. */
export class OutputValues {
  /** By the key of the fact. */
  #entries = new Map<string, OutputValue>();
  #isShared = false;

  get(fact: Fact): Json | undefined {
    return this.#entries.get(fact.key)?.value;
  }

  all(): OutputValue[] {
    return [...this.#entries.values()];
  }

  set(entry: OutputValue): void {
    this.#ownEntries().set(entry.fact.key, entry);
  }

  delete(fact: Fact): void {
    if (this.#entries.has(fact.key)) this.#ownEntries().delete(fact.key);
  }

  snapshot(): OutputValues {
    const copy = new OutputValues();
    copy.#entries = this.#entries;
    copy.#isShared = true;
    this.#isShared = true;
    return copy;
  }

  #ownEntries(): Map<string, OutputValue> {
    if (this.#isShared) this.#entries = new Map(this.#entries);
    this.#isShared = false;
    return this.#entries;
  }
}
