const ABSENT = -1;

/**
 * A binary heap of small whole numbers, each at most once. It is a tree laid out in an array: the children of position
 * `p` are at `2p + 1` and `2p + 2`, and neither precedes its parent.
 */
export class Heap {
  readonly #items: number[] = [];
  /** By item: its position in `#items`. An item outside the heap has `ABSENT`, or no entry. */
  readonly #positions: number[] = [];

  constructor(private readonly precedes: (first: number, second: number) => boolean) {}

  get isEmpty(): boolean {
    return this.#items.length === 0;
  }

  /** The item that `take` would give. */
  get first(): number {
    return this.#items[0]!;
  }

  has(item: number): boolean {
    return (this.#positions[item] ?? ABSENT) !== ABSENT;
  }

  /** Adds an item. If it is there already, and has come to precede more items than it did, it is moved up. */
  add(item: number): void {
    const position = this.has(item) ? this.#positions[item]! : this.#items.length;
    this.#siftUp(item, position);
  }

  /** Removes the first item, of which there must be one, and returns it. */
  take(): number {
    const first = this.#items[0]!;
    const last = this.#items.pop()!;
    if (this.#items.length > 0) {
      // The last item most likely belongs near the bottom, so starting it from there saves comparisons.
      const leaf = this.#moveGapToLeaf();
      this.#siftUp(last, leaf);
    }
    this.#positions[first] = ABSENT;
    return first;
  }

  /** Fills the gap at the root with the earlier of its children, and so on down. Returns where the gap ends up. */
  #moveGapToLeaf(): number {
    const items = this.#items;
    let gap = 0;
    let child = 1;
    while (child < items.length) {
      const sibling = child + 1;
      if (sibling < items.length && this.precedes(items[sibling]!, items[child]!)) child = sibling;
      this.#put(items[child]!, gap);
      gap = child;
      child = 2 * gap + 1;
    }
    return gap;
  }

  /** Puts an item at `start`, or as far above it as the item belongs. */
  #siftUp(item: number, start: number): void {
    let position = start;
    while (position > 0) {
      const parentPosition = (position - 1) >> 1;
      const parent = this.#items[parentPosition]!;
      if (!this.precedes(item, parent)) break;
      this.#put(parent, position);
      position = parentPosition;
    }
    this.#put(item, position);
  }

  #put(item: number, position: number): void {
    this.#items[position] = item;
    this.#positions[item] = position;
  }
}
