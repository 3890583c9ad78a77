import type { Lists } from "../../support/graph.js";

/** The work list of a pass over literals. It flags each literal that is added, and gives each back once, in order. */
export class LiteralQueue {
  readonly #literals: Int32Array;
  #addedCount = 0;
  #takenCount = 0;

  /** `flags` is by literal, and is the result of the pass. */
  constructor(private readonly flags: Uint8Array) {
    this.#literals = new Int32Array(flags.length);
  }

  add(literal: number): void {
    if (this.flags[literal] === 1) return;
    this.flags[literal] = 1;
    this.#literals[this.#addedCount] = literal;
    this.#addedCount++;
  }

  /** Adds the literals of one of the lists. */
  addAll({ starts, items }: Lists, list: number): void {
    for (let at = starts[list]!; at < starts[list + 1]!; at++) this.add(items[at]!);
  }

  /** The next literal, or -1 if all have been taken. */
  take(): number {
    if (this.#takenCount === this.#addedCount) return -1;
    const literal = this.#literals[this.#takenCount]!;
    this.#takenCount++;
    return literal;
  }
}
