import { inPieces, type Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { BucketQueue } from "../../support/bucket-queue.js";
import { tabulate } from "../../support/counting-sort.js";
import type { RelaxedTask } from "./relaxed-task.js";
import type { StateSpace } from "../state-space/state-space.js";

const UNREACHED = 2 ** 30 - 1;

/**
 * The landmark-cut heuristic (Helmert and Domshlak, 2009). Each round finds a set of operators of which every plan must
 * use one, counts the cheapest of them, and takes that much off the cost of each. All effects of an operator share its
 * cost (Keyder, Hoffmann and Haslum, 2012) and axioms are free, so it stays admissible with both.
 */
export class LandmarkCut {
  /** The operators of the last cut, and their number. */
  readonly cut: Int32Array;
  cutSize = 0;
  /** By operator: what is left of its cost. The extra last one is that of axioms. */
  readonly remainingCosts: Int32Array;
  /** By relaxed operator: its index in `remaining`. */
  readonly #payers: Int32Array;
  readonly #firstOwned: Int32Array;
  /** By proposition: its h-max value. */
  readonly #levels: Int32Array;
  /** By relaxed operator: how many preconditions are unreached, and the costliest one or -1. */
  readonly #unreached: Int32Array;
  readonly #supporters: Int32Array;
  /** By proposition: `round` if it is in the goal zone, and `-round` if it is reached from the state outside that. */
  readonly #zones: Int32Array;
  readonly #inCut: Int32Array;
  readonly #stack: Int32Array;
  readonly #queue = new BucketQueue();
  #round = 0;
  #stateSize = 0;

  private constructor(
    private readonly relaxed: RelaxedTask,
    payers: Int32Array,
  ) {
    const { propositionCount, owners, task } = relaxed;
    this.cut = new Int32Array(task.operatorCount);
    this.remainingCosts = new Int32Array(task.operatorCount + 1);
    this.#inCut = new Int32Array(task.operatorCount);
    this.#payers = payers;
    this.#firstOwned = new Int32Array(task.operatorCount + 1);
    this.#levels = new Int32Array(propositionCount);
    this.#unreached = new Int32Array(owners.length);
    this.#supporters = new Int32Array(owners.length);
    this.#zones = new Int32Array(propositionCount);
    this.#stack = new Int32Array(propositionCount);
  }

  static *of(relaxed: RelaxedTask, account: MemoryAccount): Work<LandmarkCut> {
    const { propositionCount, owners, task } = relaxed;
    account.claim(12 * (propositionCount + owners.length) + 16 * task.operatorCount);
    const payers = yield* tabulate(owners.length, (index) =>
      owners[index]! < 0 ? task.operatorCount : owners[index]!,
    );
    const finder = new LandmarkCut(relaxed, payers);
    yield* inPieces(payers.length, (from, to) => {
      for (let index = from; index < to; index++)
        if (index === 0 || payers[index] !== payers[index - 1]) finder.#firstOwned[payers[index]!] = index;
    });
    return finder;
  }

  /** Starts on the space's state with the costs in `remaining`, and tells whether the goal is reachable from it. */
  begin(space: StateSpace): boolean {
    const { current, consumers, goal } = this.relaxed;
    const { starts, items } = consumers;
    const [levels, unreached, queue] = [this.#levels, this.#unreached, this.#queue];
    this.#stateSize = this.relaxed.readState(space);
    levels.fill(UNREACHED);
    unreached.set(this.relaxed.needs);
    this.#supporters.fill(-1);
    queue.clear();
    for (let index = 0; index < this.#stateSize; index++) queue.push((levels[current[index]!] = 0), current[index]!);
    for (let proposition = queue.pop(); proposition >= 0; proposition = queue.pop()) {
      const level = queue.key;
      if (levels[proposition]! < level) continue;
      for (let at = starts[proposition]!, end = starts[proposition + 1]!; at < end; at++) {
        const operator = items[at]!;
        if (--unreached[operator]! > 0) continue;
        this.#supporters[operator] = proposition;
        this.#offer(operator, level);
      }
    }
    return levels[goal] !== UNREACHED;
  }

  /** The h-max value of a literal, under the costs that remain. */
  hMaxOf(literal: number): number {
    return this.#levels[this.relaxed.propositions[literal]!] ?? 0;
  }

  /** Finds the next cut, and returns its cost, or 0 if the goal has become free. */
  nextCut(): number {
    if (this.#levels[this.relaxed.goal] === 0) return 0;
    if (++this.#round === UNREACHED) {
      this.#zones.fill(0);
      this.#inCut.fill(0);
      this.#round = 1;
    }
    this.#markGoalZone();
    this.#findCut();
    const { cut, remainingCosts: remaining } = this;
    let cost = UNREACHED;
    for (let index = 0; index < this.cutSize; index++) cost = Math.min(cost, remaining[cut[index]!]!);
    this.#queue.clear();
    for (let index = 0; index < this.cutSize; index++) {
      const owner = cut[index]!;
      remaining[owner]! -= cost;
      for (let operator = this.#firstOwned[owner]!; this.#payers[operator] === owner; operator++)
        if (this.#supporters[operator]! >= 0) this.#resupport(operator);
    }
    this.#lowerLevels();
    return cost;
  }

  #offer(operator: number, level: number): void {
    const { starts, items } = this.relaxed.effects;
    const levels = this.#levels;
    const reached = level + this.remainingCosts[this.#payers[operator]!]!;
    for (let at = starts[operator]!, end = starts[operator + 1]!; at < end; at++)
      if (reached < levels[items[at]!]!) this.#queue.push((levels[items[at]!] = reached), items[at]!);
  }

  #resupport(operator: number): void {
    const { starts, items } = this.relaxed.preconditions;
    const levels = this.#levels;
    let supporter = this.#supporters[operator]!;
    for (let at = starts[operator]!, end = starts[operator + 1]!; at < end; at++)
      if (levels[items[at]!]! > levels[supporter]!) supporter = items[at]!;
    this.#supporters[operator] = supporter;
    this.#offer(operator, levels[supporter]!);
  }

  #lowerLevels(): void {
    const { starts, items } = this.relaxed.consumers;
    const queue = this.#queue;
    const supporters = this.#supporters;
    for (let proposition = queue.pop(); proposition >= 0; proposition = queue.pop()) {
      if (this.#levels[proposition]! < queue.key) continue;
      for (let at = starts[proposition]!, end = starts[proposition + 1]!; at < end; at++)
        if (supporters[items[at]!] === proposition) this.#resupport(items[at]!);
    }
  }

  #markGoalZone(): void {
    const { starts, items } = this.relaxed.achievers;
    const zones = this.#zones;
    const stack = this.#stack;
    zones[(stack[0] = this.relaxed.goal)] = this.#round;
    for (let size = 1; size > 0;) {
      const proposition = stack[--size]!;
      for (let at = starts[proposition]!, end = starts[proposition + 1]!; at < end; at++) {
        const supporter = this.#supporters[items[at]!]!;
        if (supporter < 0 || this.remainingCosts[this.#payers[items[at]!]!]! > 0 || zones[supporter] === this.#round)
          continue;
        zones[(stack[size++] = supporter)] = this.#round;
      }
    }
  }

  #findCut(): void {
    const { current, consumers, effects } = this.relaxed;
    const zones = this.#zones;
    const stack = this.#stack;
    const supporters = this.#supporters;
    const round = this.#round;
    let size = 0;
    for (; size < this.#stateSize; size++) zones[(stack[size] = current[size]!)] = -round;
    this.cutSize = 0;
    while (size > 0) {
      const proposition = stack[--size]!;
      for (let at = consumers.starts[proposition]!, end = consumers.starts[proposition + 1]!; at < end; at++) {
        const operator = consumers.items[at]!;
        if (supporters[operator] !== proposition) continue;
        const from = effects.starts[operator]!;
        const to = effects.starts[operator + 1]!;
        let effect = from;
        while (effect < to && zones[effects.items[effect]!] !== round) effect++;
        if (effect < to) {
          const owner = this.#payers[operator]!;
          if (this.#inCut[owner] !== round) this.#inCut[(this.cut[this.cutSize++] = owner)] = round;
        } else
          for (effect = from; effect < to; effect++)
            if (zones[effects.items[effect]!] !== -round) zones[(stack[size++] = effects.items[effect]!)] = -round;
      }
    }
  }
}
