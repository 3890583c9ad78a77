import type { FlatPlan } from "../model/flatten.js";
import { Heap } from "../support/heap.js";

/** The steps that may start. Each counts its unfinished predecessors and joins the queue when none is left. */
export class Frontier {
  readonly #waitingFor: Int32Array;
  readonly #queue: Int32Array;
  /** In place of the queue, if some steps are more urgent than others. */
  readonly #heap: Heap | undefined;
  #head = 0;
  #tail = 0;

  /** `onComplete` is given the node that opened a nested plan, once all of that plan's steps are released. */
  constructor(
    private readonly plan: FlatPlan,
    private readonly onComplete: (opener: number) => void,
    urgencies?: Float64Array,
  ) {
    if (urgencies) plan.steps.forEach(({ event }, node) => event.schema.isPassive && (urgencies[node] = Infinity));
    this.#heap =
      urgencies && new Heap((first, second) => (urgencies[first]! - urgencies[second]! || second - first) > 0);
    const { size, to } = plan.graph;
    this.#waitingFor = new Int32Array(size);
    this.#queue = new Int32Array(size);
    for (let edge = 0; edge < to.length; edge++) this.#waitingFor[to[edge]!]!++;
    for (let node = 0; node < size; node++) if (this.#waitingFor[node] === 0) this.add(node);
  }

  get isEmpty(): boolean {
    return this.#heap ? this.#heap.isEmpty : this.#head === this.#tail;
  }

  /** Whether a step is ready that only waits or signals. Those come first, and need no place under a bound. */
  get hasPassive(): boolean {
    return this.#heap !== undefined && this.plan.steps[this.#heap.first]!.event.schema.isPassive === true;
  }

  /** The most urgent step, or the one that has been ready for longest. */
  take(): number {
    return this.#heap ? this.#heap.take() : this.#queue[this.#head++]!;
  }

  /** Only with urgencies can a step that was taken be added again. */
  add(node: number): void {
    if (this.#heap) this.#heap.add(node);
    else this.#queue[this.#tail++] = node;
  }

  /** The node no longer holds back its successors. */
  release(node: number): void {
    const { starts, items } = this.plan.graph.successors;
    for (let edge = starts[node]!; edge < starts[node + 1]!; edge++) {
      const next = items[edge]!;
      if (--this.#waitingFor[next]! > 0) continue;
      const { openedBy } = this.plan.steps[next]!;
      if (openedBy === undefined) this.add(next);
      else this.onComplete(openedBy);
    }
  }
}
