/** Keys from this one on go to the heap. */
const BUCKET_COUNT = 1024;
const NONE = -1;

/**
 * The queue of a Dijkstra search with whole-number costs (Dial, 1969). No key may be below the last one that was taken
 * out, and no item may be negative.
 *
 * Each small key has a bucket, which gives its items back latest first. Larger keys go to a binary heap. The queue is
 * cleared and refilled for every state of a search, so it keeps its own bare arrays and reuses them.
 */
export class BucketQueue {
  /** The key of the item that `pop` returned last. */
  key = 0;
  /** By key: the first cell of its bucket, which is a linked list, or `NONE`. */
  readonly #firstCells = new Int32Array(BUCKET_COUNT).fill(NONE);
  /** A cell is the offset of two words: an item, and the next cell. */
  #cells: Int32Array = new Int32Array(256);
  #cellsEnd = 0;
  /** All buckets outside this range of keys are empty. */
  #lowestKey = 0;
  #highestKey = -1;
  readonly #heap = new KeyedHeap();

  clear(): void {
    for (let key = this.#lowestKey; key <= this.#highestKey; key++) this.#firstCells[key] = NONE;
    this.#cellsEnd = 0;
    this.#lowestKey = 0;
    this.#highestKey = -1;
    this.#heap.size = 0;
  }

  push(key: number, item: number): void {
    if (key >= BUCKET_COUNT) {
      this.#heap.push(key, item);
      return;
    }

    const cell = this.#cellsEnd;
    if (cell === this.#cells.length) this.#cells = doubled(this.#cells);
    this.#cells[cell] = item;
    this.#cells[cell + 1] = this.#firstCells[key]!;
    this.#cellsEnd = cell + 2;
    this.#firstCells[key] = cell;
    if (key > this.#highestKey) this.#highestKey = key;
  }

  /** Takes out an item with the lowest key, or gives -1 if the queue is empty. */
  pop(): number {
    for (; this.#lowestKey <= this.#highestKey; this.#lowestKey++) {
      const cell = this.#firstCells[this.#lowestKey]!;
      if (cell < 0) continue;
      this.#firstCells[this.#lowestKey] = this.#cells[cell + 1]!;
      this.key = this.#lowestKey;
      return this.#cells[cell]!;
    }

    if (this.#heap.size === 0) return NONE;
    this.key = this.#heap.lowestKey;
    return this.#heap.pop();
  }
}

/**
 * A binary heap of items under integer keys. Unlike `Heap`, it may hold an item twice, and calls nothing to compare.
 */
class KeyedHeap {
  size = 0;
  #keys: Int32Array = new Int32Array(8);
  #items: Int32Array = new Int32Array(8);

  get lowestKey(): number {
    return this.#keys[0]!;
  }

  push(key: number, item: number): void {
    if (this.size === this.#keys.length) {
      this.#keys = doubled(this.#keys);
      this.#items = doubled(this.#items);
    }
    const keys = this.#keys;
    const items = this.#items;

    let hole = this.size;
    while (hole > 0) {
      const parent = (hole - 1) >> 1;
      if (keys[parent]! <= key) break;
      keys[hole] = keys[parent]!;
      items[hole] = items[parent]!;
      hole = parent;
    }
    keys[hole] = key;
    items[hole] = item;
    this.size++;
  }

  pop(): number {
    const keys = this.#keys;
    const items = this.#items;
    const top = items[0]!;
    this.size--;
    const last = this.size;
    const key = keys[last]!;

    let hole = 0;
    for (let child = 1; child < last; child = 2 * hole + 1) {
      if (child + 1 < last && keys[child + 1]! < keys[child]!) child++;
      if (keys[child]! >= key) break;
      keys[hole] = keys[child]!;
      items[hole] = items[child]!;
      hole = child;
    }
    keys[hole] = key;
    items[hole] = items[last]!;
    return top;
  }
}

function doubled(words: Int32Array): Int32Array {
  const larger = new Int32Array(2 * words.length);
  larger.set(words);
  return larger;
}
