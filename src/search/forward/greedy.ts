import type { Work } from "../../terms/work.js";
import type { Account } from "../ground/buffers.js";
import { Records } from "../ground/records.js";
import type { RelaxedTask } from "../ground/relaxed-task.js";
import type { StateSpace } from "../ground/state-space.js";
import type { Meter } from "../meter.js";
import { EdgeQueue } from "./edge-queue.js";
import type { FfHeuristic } from "./ff.js";
import { LandmarkCount } from "./landmark-count.js";
import type { Landmark } from "./landmark-graph.js";
import { Novelty } from "./novelty.js";
import { OWN_FIELDS, SearchTree, isCheaper } from "./search-tree.js";

/** What the greedy searches of one task share. */
export interface Guidance {
  readonly space: StateSpace;
  readonly relaxed: RelaxedTask;
  readonly landmarks: readonly Landmark[];
}

/** Makes the search look for a plan under `bound`, by the cost so far plus `weight` times the estimate. */
export interface Improvement {
  readonly bound: number;
  readonly weight: number;
  /** What a unit of cost is worth in the heuristic's units. */
  readonly scale: number;
}

const LANDMARKS_LEFT = OWN_FIELDS;
/** The extra turns that the preferred queues get whenever a heuristic reaches a new low. */
const BOOST = 1000;
const WORK_BETWEEN_PAUSES = 30_000;
const X = (globalThis as unknown as { X?: Record<string, number> }).X ?? {};

/**
 * Lazy greedy best-first search, alternating between queues as LAMA does (Richter and Westphal, 2010): one for the FF
 * heuristic and one for the landmark count, each again for preferred moves only. NOLAN (Corrêa and Seipp, 2025) adds
 * one by novelty within a landmark count. A state is generated and evaluated only when a move to it is taken.
 */
export class GreedySearch {
  readonly #tree: SearchTree;
  readonly #edges: Records;
  readonly #count: LandmarkCount;
  readonly #novelty: Novelty;
  readonly #queues: readonly [
    ff: EdgeQueue,
    ffPreferred: EdgeQueue,
    count: EdgeQueue,
    countPreferred: EdgeQueue,
    novelty: EdgeQueue,
  ];
  #lowestEstimate = Infinity;
  #lowestCount = Infinity;
  #random = 1;

  constructor(
    private readonly guidance: Guidance,
    private readonly ff: FfHeuristic,
    private readonly meter: Meter,
    account: Account,
    private readonly improvement?: Improvement,
  ) {
    const { space, relaxed, landmarks } = guidance;
    this.#tree = new SearchTree(space, 1, account);
    this.#edges = new Records(1, account);
    this.#count = new LandmarkCount(landmarks, relaxed, account);
    this.#novelty = new Novelty(space, landmarks.length + 1, account);
    const queue = () => new EdgeQueue(this.#edges, account);
    this.#queues = [queue(), queue(), queue(), queue(), queue()];
  }

  /** The operators of a plan, or `undefined` once every state within the bound has been seen. */
  *run(): Work<number[] | undefined> {
    const { space, relaxed } = this.guidance;
    const stride = Math.ceil(WORK_BETWEEN_PAUSES / (100 + relaxed.preconditions.items.length));
    for (let state = 0, steps = 1; state !== -2; state = this.#nextState(), steps++) {
      if (steps % stride === 0) yield;
      if (state < 0) continue;
      this.#tree.visit(state);
      if (space.isGoal()) return this.#tree.pathTo(state);
      this.#expand(state);
    }
    return undefined;
  }

  /** Takes a move from the queue whose turn it is. It gives -1 if that leads nowhere new, and -2 if none is left. */
  #nextState(): number {
    const queues = this.#queues;
    for (let empty = 0; ;) {
      let turn = -1;
      for (let index = 0; index < queues.length; index++)
        if (((empty >> index) & 1) === 0 && (turn < 0 || queues[index]!.turns < queues[turn]!.turns)) turn = index;
      if (turn < 0) return -2;
      const queue = queues[turn]!;
      const operator = queue.pop();
      if (operator < 0) {
        empty |= 1 << turn;
        continue;
      }
      queue.turns++;
      this.#tree.visit(queue.state);
      return this.#tree.follow(queue.state, operator, this.improvement !== undefined);
    }
  }

  #expand(state: number): void {
    const { space, relaxed, landmarks } = this.guidance;
    const tree = this.#tree;
    const stateSize = relaxed.readState(space);
    const estimate = this.ff.evaluate(stateSize);
    this.meter.expanded++;
    if (estimate < 0) return;
    const parent = tree.parentOf(state);
    const count = this.#count.evaluate(stateSize, state, parent);
    tree.nodes.set(state, LANDMARKS_LEFT, count);
    const [ff, ffPreferred, byCount, countPreferred, byNovelty] = this.#queues;
    if (estimate < this.#lowestEstimate || count < this.#lowestCount) {
      ffPreferred.turns -= X.boost ?? BOOST;
      countPreferred.turns -= X.boost ?? BOOST;
      this.#lowestEstimate = Math.min(this.#lowestEstimate, estimate);
      this.#lowestCount = Math.min(this.#lowestCount, count);
    }
    const from = this.#edges.count;
    const preferredEnd = this.#addEdges(state);
    const to = this.#edges.count;
    const { improvement } = this;
    const key = improvement
      ? Math.round(tree.costTo(state) * improvement.scale) + improvement.weight * estimate
      : estimate;
    ff.push(key, state, from, to);
    ffPreferred.push(key, state, from, preferredEnd);
    if (improvement) return;
    byCount.push(count, state, from, to);
    countPreferred.push(count, state, from, preferredEnd);
    const { states } = tree.registry;
    const sameCount = parent >= 0 && tree.nodes.get(parent, LANDMARKS_LEFT) === count;
    const novelty = this.#novelty.evaluate(
      count,
      sameCount ? states.pageOf(parent) : undefined,
      states.offsetOf(parent),
    );
    byNovelty.push(novelty * (landmarks.length + 1) + count, state, from, to);
  }

  /** Adds the moves from the current state to the pool, preferred ones first, and returns where those end. */
  #addEdges(state: number): number {
    const { space } = this.guidance;
    const { applicable, task } = space;
    const edges = this.#edges;
    const count = space.findApplicable();
    if (X.shuffle)
      for (let index = count - 1; index > 0; index--) {
        this.#random = (Math.imul(this.#random, 1664525) + 1013904223) | 0;
        const other = (this.#random >>> 8) % (index + 1);
        const operator = applicable[index]!;
        applicable[index] = applicable[other]!;
        applicable[other] = operator;
      }
    const bound = this.improvement?.bound ?? Infinity;
    const cost = this.#tree.costTo(state);
    let others = 0;
    for (let index = 0; index < count; index++) {
      const operator = applicable[index]!;
      if (!isCheaper(cost + task.costs[operator]!, bound)) continue;
      if (this.ff.isPreferred(operator) || (X.lmpref && this.#count.isPreferred(operator)))
        edges.set(edges.add(), 0, operator);
      else applicable[others++] = operator;
    }
    const preferredEnd = edges.count;
    for (let index = 0; index < others; index++) edges.set(edges.add(), 0, applicable[index]!);
    return preferredEnd;
  }
}
