import type { Work } from "../../support/work.js";
import { LandmarkCut } from "../heuristics/landmark-cut.js";
import { RelaxedTask } from "../heuristics/relaxed-task.js";
import type { Meter } from "../meter.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { StateSpace } from "../state-space/state-space.js";

const NO_LANDMARK = -1;

/** Something that stands for a ground operator, or for none if the index is negative. */
interface Indexed {
  readonly index: number;
}

/**
 * An admissible bound on the steps that a partial plan still needs. LM-cut (Helmert and Domshlak, 2009) at the start
 * gives landmarks: disjoint sets of operators, from each of which every plan has a step. Each landmark without a step
 * yet counts 1. A literal in short supply needs further steps from among its achievers, and those count as far as the
 * open landmarks cannot account for them.
 *
 * An estimate is one call of `begin`, then one of `require` for each such literal. The tables are never cleared: an
 * entry holds the number of the estimate, or of the call of `require`, for which it is true.
 */
export class LandmarkBound {
  value = 0;
  #landmarkCount = 0;
  /** By operator: its landmark. */
  readonly #landmarks: Int32Array;
  /** By operator: the number of relaxed steps before it, summed over its preconditions. */
  readonly #difficulty: Int32Array;
  #estimateNumber = 0;
  #requirementNumber = 0;
  /** By landmark: the plan has a step from it. */
  readonly #reachedIn: number[] = [];
  /** By landmark: it has accounted for one step of a requirement. */
  readonly #creditedIn: number[] = [];
  /** By operator: it is an achiever of a requirement that was counted. */
  readonly #requiredIn: Float64Array;

  private constructor(operatorCount: number) {
    this.#landmarks = new Int32Array(operatorCount).fill(NO_LANDMARK);
    this.#difficulty = new Int32Array(operatorCount);
    this.#requiredIn = new Float64Array(operatorCount);
  }

  /** The operators of actions from `typeCount` on are given steps, which cost nothing. */
  static *of(task: GroundTask, typeCount: number, meter: Meter): Work<LandmarkBound> {
    meter.claim(16 * task.operatorCount);
    const bound = new LandmarkBound(task.operatorCount);
    const space = yield* StateSpace.of(task, meter);
    const relaxed = yield* RelaxedTask.of(task, meter);
    const cuts = yield* LandmarkCut.of(relaxed, meter);
    space.load(space.initialState());
    for (let operator = 0; operator < task.operatorCount; operator++) {
      cuts.remainingCosts[operator] = task.actionIndexes[operator]! < typeCount ? 1 : 0;
    }
    if (!cuts.begin(space)) {
      bound.#landmarkCount = Infinity;
      return bound;
    }

    const { starts, items } = task.preconditions;
    for (let operator = 0; operator < task.operatorCount; operator++) {
      for (let index = starts[operator]!; index < starts[operator + 1]!; index++) {
        bound.#difficulty[operator]! += cuts.hMaxOf(items[index]!);
      }
    }
    yield;

    while (cuts.nextCut() > 0) {
      bound.#addLandmark(cuts.cut.subarray(0, cuts.cutSize));
      // The search that follows takes longer, the more steps a plan needs.
      meter.abductiveWork += 30 * bound.#landmarkCount;
      yield;
    }
    return bound;
  }

  easiestFirst(operators: number[]): number[] {
    return operators.sort((first, second) => this.#difficulty[first]! - this.#difficulty[second]!);
  }

  /** Starts the estimate for a plan with these steps. */
  begin(steps: readonly Indexed[]): void {
    this.#estimateNumber++;
    this.value = this.#landmarkCount;
    for (const { index } of steps) {
      if (index < 0 || !this.#isInOpenLandmark(index)) continue;
      this.#reachedIn[this.#landmarks[index]!] = this.#estimateNumber;
      this.value--;
    }
  }

  /** Counts that `count` more steps must come from these operators, unless some of them are counted already. */
  require(achievers: readonly Indexed[], count: number): void {
    if (achievers.length === 0) this.value = Infinity;
    this.#requirementNumber++;
    let uncounted = count;
    for (const { index } of achievers) {
      if (this.#requiredIn[index] === this.#estimateNumber) return;
      const landmark = this.#landmarks[index]!;
      if (!this.#isInOpenLandmark(index) || this.#creditedIn[landmark] === this.#requirementNumber) continue;
      this.#creditedIn[landmark] = this.#requirementNumber;
      uncounted--;
      if (uncounted === 0) return;
    }
    this.value += uncounted;
    for (const { index } of achievers) this.#requiredIn[index] = this.#estimateNumber;
  }

  /** Whether a step of this operator could be one of those that the estimate has counted. */
  wasCounted(operator: number): boolean {
    return this.#isInOpenLandmark(operator) || this.#requiredIn[operator] === this.#estimateNumber;
  }

  #isInOpenLandmark(operator: number): boolean {
    const landmark = this.#landmarks[operator]!;
    return landmark !== NO_LANDMARK && this.#reachedIn[landmark] !== this.#estimateNumber;
  }

  #addLandmark(operators: Int32Array): void {
    for (const operator of operators) this.#landmarks[operator] = this.#landmarkCount;
    this.#landmarkCount++;
    this.#reachedIn.push(0);
    this.#creditedIn.push(0);
  }
}
