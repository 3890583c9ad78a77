const BUCKETS = 1024;

/**
 * The queue of a Dijkstra search with whole-number costs. Small costs go to buckets, which are linked lists in one
 * pool, and larger ones to a binary heap. No key may be below the last one that was taken out.
 */
export class BucketQueue {
  /** The key of the item that `pop` returned last. */
  key = 0;
  readonly #heads = new Int32Array(BUCKETS).fill(-1);
  /** Pairs of an item and the offset of the next pair. */
  #pool: Int32Array = new Int32Array(256);
  #pooled = 0;
  #lowest = 0;
  #highest = -1;
  /** Pairs of a key and an item. */
  #heap: Int32Array = new Int32Array(16);
  #heaped = 0;

  clear(): void {
    for (let key = this.#lowest; key <= this.#highest; key++) this.#heads[key] = -1;
    this.#pooled = this.#heaped = this.#lowest = 0;
    this.#highest = -1;
  }

  push(key: number, item: number): void {
    if (key >= BUCKETS) return this.#pushToHeap(key, item);
    if (this.#pooled === this.#pool.length) this.#pool = doubled(this.#pool);
    this.#pool[this.#pooled] = item;
    this.#pool[this.#pooled + 1] = this.#heads[key]!;
    this.#heads[key] = this.#pooled;
    this.#pooled += 2;
    if (key > this.#highest) this.#highest = key;
  }

  /** An item with the lowest key, or -1. */
  pop(): number {
    for (; this.#lowest <= this.#highest; this.#lowest++) {
      const entry = this.#heads[this.#lowest]!;
      if (entry < 0) continue;
      this.#heads[this.#lowest] = this.#pool[entry + 1]!;
      this.key = this.#lowest;
      return this.#pool[entry]!;
    }
    return this.#heaped === 0 ? -1 : this.#popFromHeap();
  }

  #pushToHeap(key: number, item: number): void {
    if (this.#heaped === this.#heap.length) this.#heap = doubled(this.#heap);
    const heap = this.#heap;
    let at = this.#heaped;
    this.#heaped += 2;
    for (let parent = ((at >> 1) - 1) & ~1; at > 0 && heap[parent]! > key; parent = ((at >> 1) - 1) & ~1) {
      heap[at] = heap[parent]!;
      heap[at + 1] = heap[parent + 1]!;
      at = parent;
    }
    heap[at] = key;
    heap[at + 1] = item;
  }

  #popFromHeap(): number {
    const heap = this.#heap;
    const top = heap[1]!;
    this.key = heap[0]!;
    const end = (this.#heaped -= 2);
    const key = heap[end]!;
    let at = 0;
    for (let child = 2; child < end; child = 2 * at + 2) {
      if (child + 2 < end && heap[child + 2]! < heap[child]!) child += 2;
      if (heap[child]! >= key) break;
      heap[at] = heap[child]!;
      heap[at + 1] = heap[child + 1]!;
      at = child;
    }
    heap[at] = key;
    heap[at + 1] = heap[end + 1]!;
    return top;
  }
}

function doubled(words: Int32Array): Int32Array {
  const larger = new Int32Array(2 * words.length);
  larger.set(words);
  return larger;
}
