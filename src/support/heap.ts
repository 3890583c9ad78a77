/** A binary heap of small whole numbers, each at most once. */
export class Heap {
  readonly #items: number[] = [];
  /** By item. It is -1 or absent outside the heap. */
  readonly #places: number[] = [];

  constructor(private readonly precedes: (first: number, second: number) => boolean) {}

  get isEmpty(): boolean {
    return this.#items.length === 0;
  }

  /** The item that `take` would give. */
  get first(): number {
    return this.#items[0]!;
  }

  has(item: number): boolean {
    return (this.#places[item] ?? -1) >= 0;
  }

  /** Adds an item, or moves up one that has come to precede more than it did. */
  add(item: number): void {
    this.#rise(item, this.has(item) ? this.#places[item]! : this.#items.length);
  }

  /** The first item, of which there must be one. */
  take(): number {
    const items = this.#items;
    const [top, last] = [items[0]!, items.pop()!];
    if (items.length > 0) {
      let place = 0;
      for (let child = 1; child < items.length; place = child, child = 2 * child + 1) {
        if (child + 1 < items.length && this.precedes(items[child + 1]!, items[child]!)) child++;
        this.#put(items[child]!, place);
      }
      this.#rise(last, place);
    }
    this.#places[top] = -1;
    return top;
  }

  #rise(item: number, place: number): void {
    for (; place > 0 && this.precedes(item, this.#items[(place - 1) >> 1]!); place = (place - 1) >> 1)
      this.#put(this.#items[(place - 1) >> 1]!, place);
    this.#put(item, place);
  }

  #put(item: number, place: number): void {
    this.#items[place] = item;
    this.#places[item] = place;
  }
}
