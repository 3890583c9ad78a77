import type { Graph } from "../../support/graph.js";
import type { MemoryShare } from "../../support/memory-account.js";
import { StateRegistry } from "../state-space/state-registry.js";
import type { StateSpace } from "../state-space/state-space.js";
import type { GivenOperator } from "./ground-theory.js";

/** Past this many bytes the scout is no longer the cheap side of the search. */
const MOST_BYTES = 2 ** 26;

/**
 * The space of plans is endless even where that of states is small, so deepening alone can never prove that there is no
 * plan. The scout walks the states breadth first on the side. It finds no plans: it only raises the number of steps
 * that any plan must add, to infinity if there is none. A state includes which of the given steps are behind it.
 */
export class Scout {
  #length = 0;
  #done = false;
  readonly #space: StateSpace;
  readonly #registry: StateRegistry;
  readonly #successor: Int32Array;
  #next = 0;
  #layerEnd = 1;

  constructor(
    /** With an extra bit for each given step. */
    space: StateSpace,
    private readonly typeCount: number,
    private readonly given: readonly GivenOperator[],
    private readonly graph: Graph,
    private readonly maySkip: boolean,
    private readonly share: MemoryShare,
  ) {
    this.#space = space;
    this.#registry = new StateRegistry(this.#space.width, share);
    this.#successor = this.#space.initialState();
    this.#registry.register(this.#successor);
  }

  get leastAdded(): number {
    return this.#length - this.given.length;
  }

  get isDone(): boolean {
    return this.#done;
  }

  /** Goes on for about this many moves. */
  advance(moves: number): void {
    const [space, registry] = [this.#space, this.#registry];
    while (moves > 0 && !this.#done) {
      if (this.#next === this.#layerEnd) {
        this.#length = this.#next === registry.size ? Infinity : this.#length + 1;
        this.#layerEnd = registry.size;
      }
      if ((this.#done = this.#length === Infinity || this.share.bytes > MOST_BYTES)) return;
      space.load(registry.states.pageOf(this.#next), registry.states.offsetOf(this.#next++));
      if ((this.#done = space.isGoal() && this.given.every((_, step) => this.#isBehind(step)))) return;
      const count = space.findApplicable();
      for (let index = 0; index < count; index++) {
        if (this.#space.task.actionIndexes[space.applicable[index]!]! >= this.typeCount) continue;
        space.apply(space.applicable[index]!, this.#successor);
        registry.register(this.#successor);
      }
      for (let step = 0; step < this.given.length; step++) this.#take(step);
      moves -= 1 + count + this.given.length + (this.#space.task.axiomHeads.length >> 4);
    }
  }

  #take(step: number): void {
    if (this.#isBehind(step) || !this.graph.predecessors.at(step).every((earlier) => this.#isBehind(earlier))) return;
    const { operator } = this.given[step]!;
    if (typeof operator === "number" && this.#space.holds(this.#space.task.preconditions, operator))
      this.#space.apply(operator, this.#successor);
    else if (operator === true || this.maySkip) this.#successor.set(this.#space.packed);
    else return;
    this.#successor[this.#space.width - 1 - (step >> 5)]! |= 1 << step;
    this.#registry.register(this.#successor);
  }

  #isBehind(step: number): boolean {
    return ((this.#space.packed[this.#space.width - 1 - (step >> 5)]! >> step) & 1) === 1;
  }
}
