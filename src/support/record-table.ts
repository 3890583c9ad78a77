import type { MemoryAccount } from "./memory-account.js";

const WORDS_PER_PAGE = 2 ** 18;
const FIRST_ROWS = 32;

/**
 * A growing table whose rows are `width` 32-bit words each. The rows lie in pages, so that growth never copies much.
 * The first page starts small, and is replaced by larger ones until it has the full size.
 */
export class RecordTable {
  count = 0;
  readonly #pages: Int32Array[] = [];
  /** A page has `2 ** pageShift` rows, so the high bits of a row's number give its page and the low bits its place. */
  readonly #pageShift: number;
  readonly #placeMask: number;
  #capacity = 0;

  constructor(
    readonly width: number,
    private readonly account: MemoryAccount,
  ) {
    const rowsThatFit = WORDS_PER_PAGE / Math.max(1, width);
    this.#pageShift = Math.floor(Math.log2(Math.max(FIRST_ROWS, rowsThatFit)));
    this.#placeMask = (1 << this.#pageShift) - 1;
  }

  /** Adds a row of zeros, and returns its number. */
  add(): number {
    const row = this.count;
    if (row === this.#capacity) this.#grow();
    this.count = row + 1;
    return row;
  }

  /** Adds a row with `value` in its first field. A table of width 1 is a list that grows this way. */
  push(value: number): void {
    this.set(this.add(), 0, value);
  }

  /** Adds rows of zeros until this one exists. */
  extendTo(row: number): void {
    while (this.count <= row) this.add();
  }

  /** With `offsetOf`, it gives a loop direct access to a whole row. */
  pageOf(row: number): Int32Array {
    return this.#pages[row >> this.#pageShift]!;
  }

  /** Where a row begins in its page. */
  offsetOf(row: number): number {
    return (row & this.#placeMask) * this.width;
  }

  get(row: number, field: number): number {
    const page = this.#pages[row >> this.#pageShift]!;
    return page[(row & this.#placeMask) * this.width + field]!;
  }

  set(row: number, field: number, value: number): void {
    const page = this.#pages[row >> this.#pageShift]!;
    page[(row & this.#placeMask) * this.width + field] = value;
  }

  #grow(): void {
    const rowsPerPage = 1 << this.#pageShift;
    if (this.#capacity < rowsPerPage) {
      const rows = Math.min(rowsPerPage, Math.max(FIRST_ROWS, 4 * this.#capacity));
      this.#enlargeFirstPage(rows);
    } else {
      this.#addPage(rowsPerPage);
    }
  }

  #enlargeFirstPage(rows: number): void {
    this.account.claim(4 * this.width * (rows - this.#capacity));
    const page = new Int32Array(this.width * rows);
    const smaller = this.#pages.pop();
    if (smaller) page.set(smaller);
    this.#pages.push(page);
    this.#capacity = rows;
  }

  #addPage(rows: number): void {
    this.account.claim(4 * this.width * rows);
    this.#pages.push(new Int32Array(this.width * rows));
    this.#capacity += rows;
  }
}
