import type { FlatPlan } from "../model/flat-plan.js";
import { PATH_SEPARATOR } from "../model/plan-state.js";
import type { Report, StepOutcomes } from "./report.js";

export type StepOutcome = "done" | "failed" | "stopped" | "skipped";

/** The ids of the steps of one level. */
type OutcomeLists = Record<keyof StepOutcomes, string[]>;

/** Records how each step ended, level by level. A group is recorded under its entry. */
export class OutcomeLog {
  readonly #top = emptyLists();
  /** By the entry of the group. */
  readonly #nested = new Map<number, OutcomeLists>();
  /** By node. */
  readonly #outcomes: (StepOutcome | undefined)[];
  /** The steps in the order in which they ended. It only grows, so its length names a moment of the run. */
  readonly order: number[] = [];
  #endedNodes = 0;

  constructor(private readonly plan: FlatPlan) {
    this.#outcomes = new Array<StepOutcome | undefined>(plan.size).fill(undefined);
  }

  /** Whether every step has ended. */
  get isComplete(): boolean {
    return this.#endedNodes === this.plan.size;
  }

  /** Whether every step is done or skipped. */
  get hasSucceeded(): boolean {
    return this.isComplete && this.#top.failed.length === 0 && this.#top.stopped.length === 0;
  }

  hasEnded(node: number): boolean {
    return this.#outcomes[node] !== undefined;
  }

  outcomeOf(node: number): StepOutcome | undefined {
    return this.#outcomes[node];
  }

  hasFailureIn(group: number): boolean {
    return listsOf(this.#nested, group).failed.length > 0;
  }

  record(node: number, outcome: StepOutcome): void {
    const { kind, id, parent } = this.plan.nodes[node]!;
    this.#outcomes[node] = outcome;
    this.order.push(node);
    this.#endedNodes++;
    if (kind === "entry") {
      // Its exit ends with it, and it has lists even if it has no steps.
      this.#endedNodes++;
      listsOf(this.#nested, node);
    }

    if (parent !== undefined) listsOf(this.#nested, parent)[outcome].push(lastPartOf(id));
    // The commonest case is spared a look-up by name.
    else if (outcome === "done") this.#top.done.push(id);
    else this.#top[outcome].push(id);
  }

  /** Records everything in a group as skipped. */
  skipInside(group: number): void {
    for (const node of this.plan.stepsInside(group)) this.record(node, "skipped");
  }

  /** The log as it stood when so many steps had ended. */
  asOf(count: number): OutcomeLog {
    if (count === this.order.length) return this;
    const earlier = new OutcomeLog(this.plan);
    for (const node of this.order.slice(0, count)) earlier.record(node, this.#outcomes[node]!);
    return earlier;
  }

  /** The lists as they stand. A step that has not ended is pending. */
  lists(): StepOutcomes & Pick<Report, "nested"> {
    const { nodes } = this.plan;
    const top = copyOf(this.#top);
    const nested = new Map(Array.from(this.#nested, ([group, lists]) => [group, copyOf(lists)]));
    for (let node = 0; node < nodes.length && !this.isComplete; node++) {
      const { kind, id, parent } = nodes[node]!;
      if (this.hasEnded(node) || kind === "exit") continue;
      if (kind === "entry") listsOf(nested, node);
      const lists = parent === undefined ? top : listsOf(nested, parent);
      lists.pending.push(lastPartOf(id));
    }

    if (nested.size === 0) return top;
    const byPath = Array.from(nested, ([group, lists]) => [nodes[group]!.id, lists] as const);
    return { ...top, nested: Object.fromEntries(byPath) };
  }
}

function emptyLists(): OutcomeLists {
  return { done: [], failed: [], stopped: [], skipped: [], pending: [] };
}

function copyOf({ done, failed, stopped, skipped }: OutcomeLists): OutcomeLists {
  return {
    done: done.slice(),
    failed: failed.slice(),
    stopped: stopped.slice(),
    skipped: skipped.slice(),
    pending: [],
  };
}

function lastPartOf(path: string): string {
  return path.slice(path.lastIndexOf(PATH_SEPARATOR) + 1);
}

/** The lists of a group, which are made if it has none. */
function listsOf(nested: Map<number, OutcomeLists>, group: number): OutcomeLists {
  let lists = nested.get(group);
  if (!lists) {
    lists = emptyLists();
    nested.set(group, lists);
  }
  return lists;
}
