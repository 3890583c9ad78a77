import type { Edge } from "../../support/graph.js";
import type { ReachabilityIndex } from "./ordering.js";

/** Few enough that a word stays a small integer in every engine. */
const BITS_PER_WORD = 30;

/** Keeps the transitive closure as one row of bits for each step: the steps that come after it. */
export class BitMatrixIndex implements ReachabilityIndex {
  private constructor(
    private readonly size: number,
    private readonly wordsPerRow: number,
    /**
     * It has as many rows as a row has bits, so that a new step needs no copy. It is changed only before it is shared.
     */
    private readonly words: number[],
  ) {}

  static of(size: number, edges: Edge | undefined): BitMatrixIndex {
    const index = BitMatrixIndex.#empty(size);
    for (let edge = edges; edge; edge = edge.next) index.#close(edge.from, edge.to);
    return index;
  }

  static #empty(size: number): BitMatrixIndex {
    const wordsPerRow = Math.floor(size / BITS_PER_WORD) + 1;
    const rows = wordsPerRow * BITS_PER_WORD;
    return new BitMatrixIndex(size, wordsPerRow, new Array<number>(rows * wordsPerRow).fill(0));
  }

  precedes(first: number, second: number): boolean {
    const row = first * this.wordsPerRow;
    // Nearly all plans of a search fit in one word, and this spares them the division.
    if (second < BITS_PER_WORD) return ((this.words[row]! >> second) & 1) === 1;
    const word = this.words[row + Math.floor(second / BITS_PER_WORD)]!;
    return ((word >> (second % BITS_PER_WORD)) & 1) === 1;
  }

  grow(): BitMatrixIndex {
    const { size, wordsPerRow, words } = this;
    if (size < wordsPerRow * BITS_PER_WORD) return new BitMatrixIndex(size + 1, wordsPerRow, words);

    const wider = BitMatrixIndex.#empty(size + 1);
    for (let step = 0; step < size; step++) {
      for (let word = 0; word < wordsPerRow; word++) {
        wider.words[step * wider.wordsPerRow + word] = words[step * wordsPerRow + word]!;
      }
    }
    return wider;
  }

  add(first: number, second: number): BitMatrixIndex | undefined {
    if (first === second || this.precedes(second, first)) return undefined;
    if (this.precedes(first, second)) return this;
    const copy = new BitMatrixIndex(this.size, this.wordsPerRow, this.words.slice());
    copy.#close(first, second);
    return copy;
  }

  /** Puts `second` and all that follows it after `first` and after all that precedes it. */
  #close(first: number, second: number): void {
    const { size, wordsPerRow, words } = this;
    const secondRow = second * wordsPerRow;
    const secondWord = Math.floor(second / BITS_PER_WORD);
    const secondBit = 1 << (second % BITS_PER_WORD);
    for (let step = 0; step < size; step++) {
      if (step !== first && !this.precedes(step, first)) continue;
      const row = step * wordsPerRow;
      for (let word = 0; word < wordsPerRow; word++) words[row + word]! |= words[secondRow + word]!;
      words[row + secondWord]! |= secondBit;
    }
  }
}
