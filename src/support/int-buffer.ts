import type { MemoryAccount } from "./memory-account.js";

/** A growing list of 32-bit integers. `data` is replaced when it grows. */
export class IntBuffer {
  data: Int32Array = new Int32Array(16);
  length = 0;
  #claimed = 16;

  constructor(private readonly account: MemoryAccount) {}

  push(value: number): void {
    if (this.length === this.#claimed) this.#grow();
    this.data[this.length++] = value;
  }

  view(): Int32Array {
    return this.data.subarray(0, this.length);
  }

  #grow(): void {
    const claimed = this.length < 4096 ? 4 * this.length : this.length + Math.min(this.length, 2 ** 20);
    this.account.claim(4 * (claimed - this.length));
    this.#claimed = claimed;
    if (claimed > this.data.length) this.data = enlarged(this.data, claimed, (length) => new Int32Array(length));
  }
}

/** Copying more bytes than this would hold the event loop. */
const LARGEST_COPY = 2 ** 20;
const RESERVE = 2 ** 29;

/**
 * A copy with room for at least `length` items. A large array jumps to a size that it is unlikely to outgrow, which
 * takes only address space until it is written to.
 */
export function enlarged<Items extends Int32Array | Float64Array>(
  items: Items,
  length: number,
  make: (length: number) => Items,
): Items {
  let larger: Items | undefined;
  try {
    if (items.byteLength >= LARGEST_COPY) larger = make(Math.max(2 * items.length, RESERVE / items.BYTES_PER_ELEMENT));
  } catch {
    // Address space is short, so it has to grow step by step.
  }
  larger ??= make(Math.max(length, 2 * items.length));
  larger.set(items);
  return larger;
}
