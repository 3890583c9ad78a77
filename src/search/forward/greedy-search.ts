import type { MemoryAccount } from "../../support/memory-account.js";
import { LandmarkCount } from "../heuristics/landmark-count.js";
import type { Landmark } from "../heuristics/landmark-graph.js";
import { LazySearch, type Workbench } from "./lazy-search.js";
import { Novelty } from "../heuristics/novelty.js";

/**
 * Greedy search as in LAMA (Richter and Westphal, 2010): a queue for the FF heuristic and one for the landmark count,
 * each again for preferred moves only. NOLAN (Corrêa and Seipp, 2025) adds one by novelty within a landmark count.
 */
export class GreedySearch extends LazySearch {
  readonly #byEstimate = [this.addQueue(false), this.addQueue(true)] as const;
  readonly #byCount = [this.addQueue(false), this.addQueue(true)] as const;
  readonly #byNovelty = this.addQueue(false);
  readonly #count: LandmarkCount;
  readonly #novelty: Novelty;
  #lowestEstimate = Infinity;
  #lowestCount = Infinity;

  constructor(bench: Workbench, landmarks: readonly Landmark[], account: MemoryAccount, seed = 0) {
    super(bench, account, { seed });
    this.#count = new LandmarkCount(landmarks, bench.relaxed, account);
    this.#novelty = new Novelty(bench.space, this.tree, landmarks.length + 1, account);
  }

  protected expand(state: number, stateSize: number): void {
    const estimate = this.bench.ff.evaluate(stateSize);
    if (estimate < 0) return;
    const count = this.#count.evaluate(stateSize, state, this.tree.parentOf(state));
    if (estimate < this.#lowestEstimate || count < this.#lowestCount) this.noteProgress();
    this.#lowestEstimate = Math.min(this.#lowestEstimate, estimate);
    this.#lowestCount = Math.min(this.#lowestCount, count);
    this.listMoves(state);
    for (const push of this.#byEstimate) push(estimate, state);
    for (const push of this.#byCount) push(count, state);
    this.#byNovelty(this.#novelty.keyOf(state, count), state);
  }
}
