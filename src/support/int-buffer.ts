import type { MemoryAccount } from "./memory-account.js";

const FIRST_CAPACITY = 16;
/** A buffer below this length quadruples its claim when it is full. A longer one doubles it, up to `LARGEST_STEP`. */
const SHORT_LENGTH = 4096;
const LARGEST_STEP = 2 ** 20;

/** Copying more bytes than this would hold the event loop. */
const LARGEST_COPY_BYTES = 2 ** 20;
const RESERVED_BYTES = 2 ** 29;

/** A growing list of 32-bit integers that reports its size to an account. */
export class IntBuffer {
  /**
   * The items, and spare room after them. The array is replaced when the buffer grows, so read it anew after a push.
   */
  data: Int32Array = new Int32Array(FIRST_CAPACITY);
  length = 0;
  /** How many items have been paid for. `data` may be far longer: see {@link enlarged}. */
  #claimed = FIRST_CAPACITY;

  constructor(private readonly account: MemoryAccount) {}

  push(value: number): void {
    if (this.length === this.#claimed) this.#grow();
    this.data[this.length] = value;
    this.length++;
  }

  /** Pushes `filler` until there is an item at `index`. */
  extendTo(index: number, filler: number): void {
    while (this.length <= index) this.push(filler);
  }

  /** The items so far, without a copy. */
  view(): Int32Array {
    return this.data.subarray(0, this.length);
  }

  #grow(): void {
    const step = this.length < SHORT_LENGTH ? 3 * this.length : Math.min(this.length, LARGEST_STEP);
    this.account.claim(4 * step);
    this.#claimed += step;
    if (this.#claimed > this.data.length) {
      this.data = enlarged(this.data, this.#claimed, (length) => new Int32Array(length));
    }
  }
}

/**
 * A copy with room for at least `length` items. A large array jumps to a size that it is unlikely to outgrow, which
 * takes only address space until it is written to.
 */
export function enlarged<Items extends Int32Array | Float64Array>(
  items: Items,
  length: number,
  allocate: (length: number) => Items,
): Items {
  let larger: Items | undefined;
  if (items.byteLength >= LARGEST_COPY_BYTES) {
    try {
      larger = allocate(Math.max(2 * items.length, RESERVED_BYTES / items.BYTES_PER_ELEMENT));
    } catch {
      // Address space is short, so the array has to grow step by step.
    }
  }
  larger ??= allocate(Math.max(length, 2 * items.length));
  larger.set(items);
  return larger;
}
