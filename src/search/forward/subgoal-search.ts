import type { MemoryAccount } from "../../support/memory-account.js";
import { Agenda } from "../heuristics/goal-agenda.js";
import type { Landmark } from "../heuristics/landmark-graph.js";
import { LazySearch, type Workbench } from "./lazy-search.js";
import { Novelty } from "../heuristics/novelty.js";

/** Longer relaxed plans count as this long. */
const FARTHEST = 63;

/**
 * Greedy search by how much of the agenda is pending, and then by the relaxed plan to its nearest target. The relaxed
 * exploration ends at that target, so it sees a small part of a large task, and none of the dead ends beyond.
 */
export class SubgoalSearch extends LazySearch {
  readonly #byDistance = [this.addQueue(false), this.addQueue(true)] as const;
  readonly #byNovelty = this.addQueue(false);
  readonly #agenda: Agenda;
  readonly #novelty: Novelty;
  #lowest = Infinity;

  constructor(bench: Workbench, landmarks: readonly Landmark[], account: MemoryAccount, seed: number) {
    super(bench, account, { seed });
    this.#agenda = new Agenda(landmarks, bench.relaxed, account);
    this.#novelty = new Novelty(bench.space, this.tree, this.#agenda.most + 1, account);
  }

  protected expand(state: number, stateSize: number): void {
    const pending = this.#agenda.evaluate(stateSize, state, this.tree.parentOf(state));
    const distance = this.bench.ff.evaluate(stateSize, this.#agenda.targets);
    this.effort += this.#agenda.most;
    if (distance < 0) return;
    const key = pending * (FARTHEST + 1) + Math.min(distance, FARTHEST);
    if (key < this.#lowest) this.noteProgress();
    this.#lowest = Math.min(this.#lowest, key);
    this.listMoves(state);
    for (const push of this.#byDistance) push(key, state);
    this.#byNovelty(this.#novelty.keyOf(state, pending), state);
  }
}
