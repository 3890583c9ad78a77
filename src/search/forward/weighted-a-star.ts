import type { Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { FfHeuristic } from "../heuristics/ff-heuristic.js";
import { LazySearch, type Workbench } from "./lazy-search.js";

/** The plan to beat is worth this many of the heuristic's units, which keeps the keys small whatever the costs are. */
const UNITS_PER_PLAN = 2000;

/** Weighted A* for a plan that costs less than `bound`. It prunes by nothing else, so its failure is a proof. */
export class ImprovingSearch extends LazySearch {
  readonly #queues = [this.addQueue(false), this.addQueue(true)] as const;
  readonly #scale: number;
  #lowest = Infinity;

  private constructor(
    bench: Workbench,
    bound: number,
    private readonly weight: number,
    account: MemoryAccount,
  ) {
    super(bench, account, { bound });
    this.#scale = UNITS_PER_PLAN / bound;
  }

  static *of(bench: Workbench, bound: number, weight: number, account: MemoryAccount): Work<ImprovingSearch> {
    const { costs } = bench.space.task;
    const weightOf = (operator: number) => 1 + Math.round(Math.min(1, costs[operator]! / bound) * UNITS_PER_PLAN);
    return new ImprovingSearch(
      { ...bench, ff: yield* FfHeuristic.of(bench.relaxed, weightOf, account) },
      bound,
      weight,
      account,
    );
  }

  protected expand(state: number, stateSize: number): void {
    const estimate = Math.min(this.bench.ff.evaluate(stateSize), 10 * UNITS_PER_PLAN);
    if (estimate < 0) return;
    if (estimate < this.#lowest) this.noteProgress();
    this.#lowest = Math.min(this.#lowest, estimate);
    this.listMoves(state);
    for (const push of this.#queues)
      push(Math.round(this.tree.costTo(state) * this.#scale) + this.weight * estimate, state);
  }
}
