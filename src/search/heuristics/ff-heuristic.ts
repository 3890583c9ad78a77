import type { Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { BucketQueue } from "../../support/bucket-queue.js";
import { tabulate } from "../../support/counting-sort.js";
import type { RelaxedTask } from "./relaxed-task.js";

/** Additive costs can double at every level, so they stop here. */
const MOST = 2 ** 24;
const UNREACHED = 2 ** 30 - 1;

/**
 * The FF heuristic (Hoffmann and Nebel, 2001): the cost of a relaxed plan, which is traced back through the cheapest
 * achievers under the additive heuristic. The operators of that plan are the preferred ones.
 */
export class FfHeuristic {
  /** By operator: `stamp` if it is in the last relaxed plan. */
  readonly #inPlan: Int32Array;
  #stamp = 0;
  /** The work of all explorations so far, in operators visited. */
  effort = 0;
  readonly #noTargets: Uint8Array;
  /** For each relaxed operator a pair: how many preconditions are unreached, and its cost with theirs so far. */
  readonly #progress: Int32Array;
  readonly #fresh: Int32Array;
  /** By proposition. */
  readonly #costs: Int32Array;
  readonly #achievers: Int32Array;
  readonly #traced: Int32Array;
  readonly #stack: Int32Array;
  readonly #queue = new BucketQueue();

  private constructor(
    private readonly relaxed: RelaxedTask,
    private readonly weights: Int32Array,
    fresh: Int32Array,
  ) {
    const { propositionCount } = relaxed;
    this.#inPlan = new Int32Array(weights.length);
    this.#progress = new Int32Array(fresh.length);
    this.#fresh = fresh;
    this.#noTargets = new Uint8Array(propositionCount);
    this.#costs = new Int32Array(propositionCount);
    this.#achievers = new Int32Array(propositionCount);
    this.#traced = new Int32Array(propositionCount);
    this.#stack = new Int32Array(propositionCount);
  }

  /** `weightOf` gives an operator's cost as a whole number, 1 or more. */
  static *of(relaxed: RelaxedTask, weightOf: (operator: number) => number, account: MemoryAccount): Work<FfHeuristic> {
    const { owners, needs, propositionCount, task } = relaxed;
    account.claim(16 * (owners.length + propositionCount) + 8 * task.operatorCount);
    const weights = yield* tabulate(task.operatorCount, weightOf);
    const costOf = (operator: number) => (owners[operator]! < 0 ? 0 : weights[owners[operator]!]!);
    const fresh = yield* tabulate(2 * owners.length, (at) => (at % 2 === 0 ? needs[at >> 1]! : costOf(at >> 1)));
    return new FfHeuristic(relaxed, weights, fresh);
  }

  /**
   * The estimate for the first `stateSize` propositions of `relaxed.current`, or -1 for a dead end. It is for the goal,
   * or for the cheapest proposition that `targets` flags.
   */
  evaluate(stateSize: number, targets = this.#noTargets): number {
    const target = this.#explore(stateSize, targets);
    return target < 0 ? -1 : this.#trace(target);
  }

  isPreferred(operator: number): boolean {
    return this.#inPlan[operator] === this.#stamp;
  }

  /** The propositions that the last relaxed plan rests on. */
  isNeeded(proposition: number): boolean {
    return this.#traced[proposition] === this.#stamp;
  }

  #explore(stateSize: number, targets: Uint8Array): number {
    const { current, goal } = this.relaxed;
    const { starts: consumerStarts, items: consumers } = this.relaxed.consumers;
    const { starts: effectStarts, items: effects } = this.relaxed.effects;
    const progress = this.#progress;
    const costs = this.#costs;
    const achievers = this.#achievers;
    const queue = this.#queue;
    progress.set(this.#fresh);
    this.effort += (progress.length + costs.length) >> 5;
    costs.fill(UNREACHED);
    queue.clear();
    for (let index = 0; index < stateSize; index++) {
      const proposition = current[index]!;
      costs[proposition] = 0;
      achievers[proposition] = -1;
      queue.push(0, proposition);
    }
    for (let proposition = queue.pop(); proposition >= 0; proposition = queue.pop()) {
      const cost = queue.key;
      if (costs[proposition]! < cost) continue;
      if (targets[proposition] === 1) return proposition;
      this.effort += 3 + consumerStarts[proposition + 1]! - consumerStarts[proposition]!;
      for (let at = consumerStarts[proposition]!, end = consumerStarts[proposition + 1]!; at < end; at++) {
        const operator = consumers[at]!;
        const sum = progress[2 * operator + 1]! + cost;
        const total = sum < MOST ? sum : MOST;
        progress[2 * operator + 1] = total;
        if (--progress[2 * operator]! > 0) continue;
        for (let place = effectStarts[operator]!, last = effectStarts[operator + 1]!; place < last; place++) {
          const effect = effects[place]!;
          if (total >= costs[effect]!) continue;
          costs[effect] = total;
          achievers[effect] = operator;
          if (effect === goal) return effect;
          queue.push(total, effect);
        }
      }
    }
    return -1;
  }

  #trace(target: number): number {
    const { owners } = this.relaxed;
    const { starts, items } = this.relaxed.preconditions;
    const stack = this.#stack;
    const traced = this.#traced;
    const stamp = ++this.#stamp;
    let estimate = 0;
    stack[0] = target;
    for (let size = 1; size > 0;) {
      const operator = this.#achievers[stack[--size]!]!;
      if (operator < 0) continue;
      const owner = owners[operator]!;
      if (owner >= 0 && this.#inPlan[owner] !== stamp) {
        this.#inPlan[owner] = stamp;
        estimate += this.weights[owner]!;
      }
      for (let at = starts[operator]!, end = starts[operator + 1]!; at < end; at++)
        if (traced[items[at]!] !== stamp) traced[(stack[size++] = items[at]!)] = stamp;
    }
    return estimate;
  }
}
