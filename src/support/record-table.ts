import type { MemoryAccount } from "./memory-account.js";

const WORDS_PER_PAGE = 2 ** 18;
const FIRST_RECORDS = 32;

/** Rows of 32-bit words, in pages so that growth never copies much. The first page starts small. */
export class RecordTable {
  count = 0;
  readonly #pages: Int32Array[] = [];
  readonly #shift: number;
  readonly #mask: number;
  #capacity = 0;

  constructor(
    readonly width: number,
    private readonly account: MemoryAccount,
  ) {
    this.#shift = Math.max(Math.log2(FIRST_RECORDS), Math.floor(Math.log2(WORDS_PER_PAGE / Math.max(1, width))));
    this.#mask = (1 << this.#shift) - 1;
  }

  /** Adds a row of zeros, and returns its number. */
  add(): number {
    if (this.count === this.#capacity) this.#grow();
    return this.count++;
  }

  pageOf(row: number): Int32Array {
    return this.#pages[row >> this.#shift]!;
  }

  offsetOf(row: number): number {
    return (row & this.#mask) * this.width;
  }

  get(row: number, field: number): number {
    return this.#pages[row >> this.#shift]![(row & this.#mask) * this.width + field]!;
  }

  set(row: number, field: number, value: number): void {
    this.#pages[row >> this.#shift]![(row & this.#mask) * this.width + field] = value;
  }

  #grow(): void {
    const pageRows = this.#mask + 1;
    const first = this.#capacity < pageRows;
    const capacity = first
      ? Math.min(pageRows, Math.max(FIRST_RECORDS, 4 * this.#capacity))
      : this.#capacity + pageRows;
    this.account.claim(4 * this.width * (capacity - this.#capacity));
    const page = new Int32Array(this.width * Math.min(capacity, pageRows));
    if (first && this.#capacity > 0) page.set(this.#pages.pop()!);
    this.#pages.push(page);
    this.#capacity = capacity;
  }
}
