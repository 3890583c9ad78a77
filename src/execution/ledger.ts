import type { FlatStep } from "../state/flatten.js";
import { PATH_SEPARATOR } from "../state/plan-state.js";
import type { Report, StepOutcomes } from "./report.js";

export type Outcome = "done" | "failed" | "stopped" | "skipped";

const emptyLists = (): Record<keyof StepOutcomes, string[]> => ({
  done: [],
  failed: [],
  stopped: [],
  skipped: [],
  pending: [],
});

/** Records how each step ended, level by level. A nested plan is recorded under the node that opens it. */
export class Ledger {
  readonly #top = emptyLists();
  readonly #nested = new Map<number, ReturnType<typeof emptyLists>>();
  readonly #ended: Uint8Array;
  #count = 0;

  constructor(private readonly steps: readonly FlatStep[]) {
    this.#ended = new Uint8Array(steps.length);
  }

  hasEnded(node: number): boolean {
    return this.#ended[node] === 1;
  }

  record(node: number, list: keyof StepOutcomes): void {
    const { id, parent, closedBy } = this.steps[node]!;
    this.#ended[node] = 1;
    this.#count += closedBy === undefined ? 1 : 2;
    if (closedBy !== undefined) this.#listsOf(node);
    if (parent !== undefined) this.#listsOf(parent)[list].push(id.slice(id.lastIndexOf(PATH_SEPARATOR) + 1));
    else (list === "done" ? this.#top.done : this.#top[list]).push(id);
  }

  /** Records everything in a nested plan as skipped. Its nodes follow the one that closes it, without a gap. */
  skipInside(plan: number): void {
    const inside = new Set([plan]);
    for (let node = this.steps[plan]!.closedBy! + 1; inside.has(this.steps[node]?.parent ?? -1); node++) {
      inside.add(node);
      if (this.steps[node]!.openedBy === undefined) this.record(node, "skipped");
    }
  }

  /** Whether every step has ended. */
  get complete(): boolean {
    return this.#count === this.steps.length;
  }

  hasFailureIn(plan: number): boolean {
    return this.#listsOf(plan).failed.length > 0;
  }

  close(status: Report["status"]): Report {
    for (let node = 0; node < this.steps.length && !this.complete; node++)
      if (!this.hasEnded(node) && this.steps[node]!.openedBy === undefined) this.record(node, "pending");
    if (this.#nested.size === 0) return { status, ...this.#top };
    const nested = Object.fromEntries([...this.#nested].map(([node, lists]) => [this.steps[node]!.id, lists]));
    return { status, ...this.#top, nested };
  }

  #listsOf(plan: number): ReturnType<typeof emptyLists> {
    let lists = this.#nested.get(plan);
    if (!lists) this.#nested.set(plan, (lists = emptyLists()));
    return lists;
  }
}
