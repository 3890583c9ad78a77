import type { MemoryAccount } from "../../support/memory-account.js";
import { RecordTable } from "../../support/record-table.js";
import type { RelaxedTask } from "../heuristics/relaxed-task.js";
import type { StateSpace } from "../state-space/state-space.js";
import type { Meter } from "../meter.js";
import { EdgeQueue } from "./edge-queue.js";
import type { FfHeuristic } from "../heuristics/ff-heuristic.js";
import { SearchTree, isCheaper } from "../state-space/search-tree.js";

/** What the searches of one task share. They take turns, and none relies on what another left in these. */
export interface Workbench {
  readonly space: StateSpace;
  readonly relaxed: RelaxedTask;
  readonly ff: FfHeuristic;
  readonly meter: Meter;
}

/** The extra turns that the queues of preferred moves get whenever a heuristic reaches a new low. */
const BOOST = 1000;
/** The effort between two chances to pause. */
export const SLICE = 30_000;
const NOTHING_NEW = -1;
const NOTHING_LEFT = -2;

/**
 * Lazy best-first search over several queues in turn (Richter and Helmert, 2009). Moves are queued under the keys of
 * the state that they leave, and a state is generated and evaluated only when a move to it is taken. A subclass says
 * how to evaluate one.
 */
export abstract class LazySearch {
  /** The work done so far, in about the unit of one step of a relaxed exploration. */
  effort = 0;
  /** The states evaluated so far, and how many that was when a heuristic last reached a new low. */
  expanded = 0;
  lastProgress = 0;
  protected readonly tree: SearchTree;
  /** Where the moves of the state that is being expanded lie in the pool. */
  #from = 0;
  #preferredEnd = 0;
  readonly #edges: RecordTable;
  readonly #queues: EdgeQueue[] = [];
  readonly #preferredQueues: EdgeQueue[] = [];
  #next = 0;
  readonly #bound: number;
  #seed: number;

  /**
   * With a `bound`, only cheaper plans are sought, and a state is taken up again when a cheaper path reaches it. With
   * a `seed`, ties are broken by a pseudo-random sequence.
   */
  constructor(
    protected readonly bench: Workbench,
    private readonly account: MemoryAccount,
    { bound = Infinity, seed = 0 },
  ) {
    this.#bound = bound;
    this.#seed = seed;
    this.tree = new SearchTree(bench.space, 1, account);
    this.#edges = new RecordTable(1, account);
  }

  /** Evaluates the space's state, of which `relaxed.current` has `stateSize` propositions, and queues its moves. */
  protected abstract expand(state: number, stateSize: number): void;

  /** Goes on for about this much effort. It gives a plan's operators, `"exhausted"`, or nothing if it is not done. */
  advance(effort: number): number[] | "exhausted" | undefined {
    const { space, relaxed, ff, meter } = this.bench;
    for (const end = this.effort + effort; this.effort < end; this.#next = this.#takeMove()) {
      if (this.#next === NOTHING_LEFT) return "exhausted";
      this.effort += 30 + space.trueCount + space.task.axiomBodies.items.length;
      if (this.#next === NOTHING_NEW) continue;
      this.tree.visit(this.#next);
      if (space.isGoal()) return this.tree.pathTo(this.#next);
      const before = ff.effort;
      meter.expanded++;
      this.expanded++;
      const stateSize = relaxed.readState(space);
      // Of equally cheap achievers, a relaxed plan takes the first that the state's propositions lead to.
      if (this.#seed !== 0) this.#shuffle(relaxed.current, stateSize);
      this.expand(this.#next, stateSize);
      this.effort += 200 + ff.effort - before;
    }
    return undefined;
  }

  protected addQueue(onlyPreferred: boolean): (key: number, state: number) => void {
    const queue = new EdgeQueue(this.#edges, this.account);
    this.#queues.push(queue);
    if (onlyPreferred) this.#preferredQueues.push(queue);
    return (key, state) => queue.push(key, state, this.#from, onlyPreferred ? this.#preferredEnd : this.#edges.count);
  }

  protected noteProgress(): void {
    this.lastProgress = this.expanded;
    for (const queue of this.#preferredQueues) queue.turns -= BOOST;
  }

  /** Lists the moves from the space's state, for the queues to take. Those of the last relaxed plan come first. */
  protected listMoves(state: number): void {
    const { space, ff } = this.bench;
    const { applicable, task } = space;
    const edges = this.#edges;
    const count = space.findApplicable();
    if (this.#seed !== 0) this.#shuffle(applicable, count);
    const cost = this.tree.costTo(state);
    let others = 0;
    this.#from = edges.count;
    for (let index = 0; index < count; index++) {
      const operator = applicable[index]!;
      if (!isCheaper(cost + task.costs[operator]!, this.#bound)) continue;
      if (ff.isPreferred(operator)) edges.set(edges.add(), 0, operator);
      else applicable[others++] = operator;
    }
    this.#preferredEnd = edges.count;
    for (let index = 0; index < others; index++) edges.set(edges.add(), 0, applicable[index]!);
    this.effort += 8 * count;
  }

  #shuffle(items: Int32Array, count: number): void {
    let seed = this.#seed;
    for (let index = count - 1; index > 0; index--) {
      seed = Math.imul(seed, 0x2c9277b5) + 0x2c8f;
      const other = ((seed >>> 16) * (index + 1)) >>> 16;
      const item = items[index]!;
      items[index] = items[other]!;
      items[other] = item;
    }
    this.#seed = seed | 0 || 1;
  }

  /** Follows a move from the queue whose turn it is. */
  #takeMove(): number {
    const queues = this.#queues;
    for (let empty = 0; ;) {
      let turn = -1;
      for (let index = 0; index < queues.length; index++)
        if (((empty >> index) & 1) === 0 && (turn < 0 || queues[index]!.turns < queues[turn]!.turns)) turn = index;
      if (turn < 0) return NOTHING_LEFT;
      const queue = queues[turn]!;
      const operator = queue.pop();
      if (operator < 0) {
        empty |= 1 << turn;
        continue;
      }
      queue.turns++;
      this.tree.visit(queue.state);
      return this.tree.follow(queue.state, operator, this.#bound < Infinity);
    }
  }
}
