const DECAY = 0.95;
const RESCALE_AT = 1e100;

/** Variables, the one that has been in the most recent conflicts first. */
export class ActivityHeap {
  readonly #heap: number[] = [];
  /** By variable. A place is -1 outside the heap. */
  readonly #places: number[] = [];
  readonly #activities: number[] = [];
  #increment = 1;

  /** A new variable must be the next in number. */
  add(variable: number): void {
    this.#activities[variable] ??= 0;
    if ((this.#places[variable] ?? -1) < 0) this.#rise(variable, this.#heap.length);
  }

  take(): number | undefined {
    const heap = this.#heap;
    const [top, last] = [heap[0], heap.pop()];
    if (top === undefined) return undefined;
    if (heap.length > 0) {
      let place = 0;
      for (let child = 1; child < heap.length; place = child, child = 2 * child + 1) {
        if (child + 1 < heap.length && this.#beats(heap[child + 1]!, heap[child]!)) child++;
        this.#put(heap[child]!, place);
      }
      this.#rise(last!, place);
    }
    this.#places[top] = -1;
    return top;
  }

  bump(variable: number): void {
    this.#activities[variable]! += this.#increment;
    if (this.#places[variable]! >= 0) this.#rise(variable, this.#places[variable]!);
  }

  decay(): void {
    if ((this.#increment /= DECAY) < RESCALE_AT) return;
    this.#activities.forEach((activity, variable) => (this.#activities[variable] = activity / RESCALE_AT));
    this.#increment /= RESCALE_AT;
  }

  #beats(first: number, second: number): boolean {
    return (this.#activities[first]! - this.#activities[second]! || second - first) > 0;
  }

  #rise(variable: number, place: number): void {
    for (; place > 0 && this.#beats(variable, this.#heap[(place - 1) >> 1]!); place = (place - 1) >> 1)
      this.#put(this.#heap[(place - 1) >> 1]!, place);
    this.#put(variable, place);
  }

  #put(variable: number, place: number): void {
    this.#heap[place] = variable;
    this.#places[variable] = place;
  }
}
