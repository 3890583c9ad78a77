import type { MemoryAccount } from "./memory-account.js";

export function hashWords(words: Int32Array, length: number): number {
  let hash = length;
  for (let index = 0; index < length; index++) {
    hash = Math.imul(hash ^ words[index]!, 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return Math.imul(hash, 0x85ebca6b) ^ (hash >>> 13);
}

/**
 * Finds the number of an entry that a subclass stores. Slots are pairs of a hash and that number plus one, probed in
 * line. A full table moves to a larger one a few slots at each insertion, so that growth never holds the event loop.
 */
export abstract class HashIndex {
  size = 0;
  #slots = new Int32Array(64);
  #old: Int32Array | undefined;
  #moved = 0;

  constructor(protected readonly account: MemoryAccount) {}

  /** Whether the entry is the one that is being looked for. */
  protected abstract matches(id: number): boolean;

  protected lookUp(hash: number): number {
    const id = this.#probe(this.#slots, hash);
    return id >= 0 || this.#old === undefined ? id : this.#probe(this.#old, hash);
  }

  /** Gives the next number to an entry that `lookUp` did not find. */
  protected insert(hash: number): number {
    if (this.#old !== undefined) this.#move(this.#old);
    else if (this.size * 4 >= this.#slots.length) {
      this.account.claim(8 * this.#slots.length);
      this.#old = this.#slots;
      this.#slots = new Int32Array(2 * this.#slots.length);
      this.#moved = 0;
    }
    this.#place(hash, ++this.size);
    return this.size - 1;
  }

  #probe(slots: Int32Array, hash: number): number {
    const mask = slots.length - 1;
    for (let at = (hash << 1) & mask; slots[at + 1] !== 0; at = (at + 2) & mask)
      if (slots[at] === hash && this.matches(slots[at + 1]! - 1)) return slots[at + 1]! - 1;
    return -1;
  }

  #place(hash: number, entry: number): void {
    const slots = this.#slots;
    const mask = slots.length - 1;
    let at = (hash << 1) & mask;
    while (slots[at + 1] !== 0) at = (at + 2) & mask;
    slots[at] = hash;
    slots[at + 1] = entry;
  }

  #move(old: Int32Array): void {
    const end = Math.min(old.length, this.#moved + 256);
    for (let at = this.#moved; at < end; at += 2) if (old[at + 1] !== 0) this.#place(old[at]!, old[at + 1]!);
    this.#moved = end;
    if (end < old.length) return;
    this.account.release(4 * old.length);
    this.#old = undefined;
  }
}
