import type { FlatStep } from "../model/flatten.js";
import { PATH_SEPARATOR } from "../model/plan-state.js";
import type { Report, StepOutcomes } from "./report.js";

export type Outcome = "done" | "failed" | "stopped" | "skipped";

type Lists = Record<keyof StepOutcomes, string[]>;

const emptyLists = (): Lists => ({ done: [], failed: [], stopped: [], skipped: [], pending: [] });

const copyOf = ({ done, failed, stopped, skipped }: Lists): Lists => ({
  done: done.slice(),
  failed: failed.slice(),
  stopped: stopped.slice(),
  skipped: skipped.slice(),
  pending: [],
});

const lastOf = (path: string) => path.slice(path.lastIndexOf(PATH_SEPARATOR) + 1);

/** Records how each step ended, level by level. A nested plan is recorded under the node that opens it. */
export class Ledger {
  readonly #top = emptyLists();
  readonly #nested = new Map<number, Lists>();
  readonly #ended: Uint8Array;
  #count = 0;

  constructor(private readonly steps: readonly FlatStep[]) {
    this.#ended = new Uint8Array(steps.length);
  }

  hasEnded(node: number): boolean {
    return this.#ended[node] === 1;
  }

  record(node: number, outcome: Outcome): void {
    const { id, parent, closedBy } = this.steps[node]!;
    this.#ended[node] = 1;
    this.#count += closedBy === undefined ? 1 : 2;
    if (closedBy !== undefined) listsOf(this.#nested, node);
    if (parent !== undefined) listsOf(this.#nested, parent)[outcome].push(lastOf(id));
    else (outcome === "done" ? this.#top.done : this.#top[outcome]).push(id);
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

  /** Whether every step is done or skipped. */
  get succeeded(): boolean {
    return this.complete && this.#top.failed.length + this.#top.stopped.length === 0;
  }

  hasFailureIn(plan: number): boolean {
    return listsOf(this.#nested, plan).failed.length > 0;
  }

  /** The lists as they stand. A step that has not ended is pending. */
  lists(): StepOutcomes & Pick<Report, "nested"> {
    const top = copyOf(this.#top);
    const nested = new Map([...this.#nested].map(([node, lists]) => [node, copyOf(lists)]));
    for (let node = 0; node < this.steps.length && !this.complete; node++) {
      const { id, parent, closedBy, openedBy } = this.steps[node]!;
      if (this.hasEnded(node) || openedBy !== undefined) continue;
      if (closedBy !== undefined) listsOf(nested, node);
      (parent === undefined ? top : listsOf(nested, parent)).pending.push(lastOf(id));
    }
    if (nested.size === 0) return top;
    return { ...top, nested: Object.fromEntries([...nested].map(([node, lists]) => [this.steps[node]!.id, lists])) };
  }
}

function listsOf(nested: Map<number, Lists>, plan: number): Lists {
  let lists = nested.get(plan);
  if (!lists) nested.set(plan, (lists = emptyLists()));
  return lists;
}
