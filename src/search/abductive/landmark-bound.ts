import type { Work } from "../../support/work.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { LandmarkCut } from "../heuristics/landmark-cut.js";
import { RelaxedTask } from "../heuristics/relaxed-task.js";
import { StateSpace } from "../state-space/state-space.js";
import type { Meter } from "../meter.js";

/**
 * An admissible bound on the steps that a partial plan still needs. LM-cut at the start gives disjoint sets of
 * operators, from each of which every plan has a step, so each set without one yet counts 1. A literal in short supply
 * needs further steps from among its achievers; those count as far as the sets cannot meter for them.
 */
export class LandmarkBound {
  value = 0;
  #landmarkCount = 0;
  /** By operator: its landmark, or -1. */
  readonly #landmarks: Int32Array;
  /** By operator: the number of relaxed steps before it, summed over its preconditions. */
  readonly #difficulty: Int32Array;
  /** Marks that hold for the current estimate only. */
  #stamp = 0;
  readonly #hit: number[] = [];
  readonly #required: Float64Array;
  readonly #overlapping: number[] = [];
  #requirement = 0;

  private constructor(operatorCount: number) {
    this.#landmarks = new Int32Array(operatorCount).fill(-1);
    this.#difficulty = new Int32Array(operatorCount);
    this.#required = new Float64Array(operatorCount);
  }

  /** The operators of sources from `typeCount` on are given steps, which cost nothing. */
  static *of(task: GroundTask, typeCount: number, meter: Meter): Work<LandmarkBound> {
    meter.claim(16 * task.operatorCount);
    const bound = new LandmarkBound(task.operatorCount);
    const space = yield* StateSpace.of(task, meter);
    const cuts = yield* LandmarkCut.of(yield* RelaxedTask.of(task, meter), meter);
    space.load(space.initialState());
    task.actionIndexes.forEach((source, operator) => (cuts.remainingCosts[operator] = source < typeCount ? 1 : 0));
    if (!cuts.begin(space)) {
      bound.#landmarkCount = Infinity;
      return bound;
    }
    for (let operator = 0; operator < task.operatorCount; operator++) {
      for (let at = task.preconditions.starts[operator]!; at < task.preconditions.starts[operator + 1]!; at++)
        bound.#difficulty[operator]! += cuts.hMaxOf(task.preconditions.items[at]!);
    }
    for (yield; cuts.nextCut() > 0; yield) {
      for (let index = 0; index < cuts.cutSize; index++) bound.#landmarks[cuts.cut[index]!] = bound.#landmarkCount;
      // The search that follows takes longer, the more steps a plan needs.
      meter.abductiveWork += 30 * ++bound.#landmarkCount;
      bound.#hit.push(0);
      bound.#overlapping.push(0);
    }
    return bound;
  }

  easiestFirst(operators: number[]): number[] {
    return operators.sort((a, b) => this.#difficulty[a]! - this.#difficulty[b]!);
  }

  begin(steps: readonly { readonly index: number }[]): void {
    const stamp = ++this.#stamp;
    this.value = this.#landmarkCount;
    for (const { index } of steps) {
      const landmark = index < 0 ? -1 : this.#landmarks[index]!;
      if (landmark < 0 || this.#hit[landmark] === stamp) continue;
      this.#hit[landmark] = stamp;
      this.value--;
    }
  }

  /** Counts that `count` more steps must come from these operators, unless some of them are counted already. */
  require(achievers: readonly { readonly index: number }[], count: number): void {
    if (achievers.length === 0) this.value = Infinity;
    const requirement = ++this.#requirement;
    for (let at = 0; at < achievers.length && count > 0; at++) {
      const { index } = achievers[at]!;
      if (this.#required[index] === this.#stamp) return;
      const landmark = this.#landmarks[index]!;
      if (landmark < 0 || this.#hit[landmark] === this.#stamp || this.#overlapping[landmark] === requirement) continue;
      this.#overlapping[landmark] = requirement;
      count--;
    }
    if (count === 0) return;
    this.value += count;
    for (const { index } of achievers) this.#required[index] = this.#stamp;
  }

  counted(operator: number): boolean {
    const landmark = this.#landmarks[operator]!;
    return (landmark >= 0 && this.#hit[landmark] !== this.#stamp) || this.#required[operator] === this.#stamp;
  }
}
