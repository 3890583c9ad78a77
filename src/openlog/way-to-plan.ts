/*
 * Makes a partially ordered plan of one way through a program. The plan has the program's own orderings, and between
 * the sides of a fork those that `needed-orderings.ts` finds. That two steps fell in different ticks orders nothing.
 *
 * A test is no step of the plan, so every step that must come before a test is ordered before every step that must come
 * after it. In `(a; if not p then b) par (c; c; set_p)`, the test follows `a` and must precede `set_p`. So the plan
 * puts `a` before `set_p`, and leaves `b` free.
 */

import { reduce } from "../calculus/deordering/relaxation.js";
import type { FactSet } from "../model/fact-set.js";
import { makePlan, type PlanState } from "../model/plan-state.js";
import type { Meter } from "../search/meter.js";
import type { Pair } from "../support/graph.js";
import { getOrCreate } from "../support/maps.js";
import { Pace, type Work } from "../support/work.js";
import { findNeededOrderings, type NeededOrderings } from "./needed-orderings.js";
import type { Predecessor, StartedStep, StartedStepId, TestRecord } from "./unfolding/started-steps.js";
import { stepsOfWay, type Tick, type Way } from "./ways.js";

const BYTES_PER_PAIR = 200;

/** The plan for a way that begins where the facts of `start` hold. */
export function* planOfWay(way: Way, start: FactSet, meter: Meter): Work<PlanState> {
  const heldBefore = meter.held;
  const steps = stepsOfWay(way);
  const tests = yield* testsBefore([...steps.map(({ after }) => after), way.beforeEnd]);
  const needed = yield* findNeededOrderings({ way, tests, start }, meter);

  const orderer = new StepOrderer(steps, needed, meter);
  for (const test of tests) yield* orderer.addTest(test);
  for (const tick of way.ticks) yield* orderer.addTick(tick);
  const orderings = yield* reduce(steps.length, [], orderer.pairs);
  yield;
  meter.release(meter.held - heldBefore);

  const planSteps = steps.map(({ event }, index) => ({ id: `e${index + 1}`, event, optional: false }));
  return { ...makePlan(planSteps, orderings), start };
}

/** The tests in some lists of predecessors, and those that lead up to them, in the order in which they were made. */
function* testsBefore(predecessorLists: Iterable<readonly Predecessor[]>): Work<TestRecord[]> {
  const lists = new Set(predecessorLists);
  const tests = new Set<TestRecord>();
  const pace = new Pace();

  // A loop over a set also visits what is added to it on the way.
  for (const list of lists) {
    for (const predecessor of list) {
      if (typeof predecessor === "number") continue;
      tests.add(predecessor);
      lists.add(predecessor.after);
    }
    if (pace.due(1 + list.length)) yield;
  }
  return [...tests].sort((first, second) => first.id - second.id);
}

/**
 * Turns orderings among steps and tests into orderings among steps alone. It is given all tests, and then all ticks.
 */
class StepOrderer {
  /** The orderings so far, between indexes into the way's steps. */
  readonly pairs: Pair[] = [];
  readonly #indexes: ReadonlyMap<StartedStepId, number>;
  readonly #stepsBeforeTests = new Map<TestRecord, readonly StartedStepId[]>();
  /** The steps that have ended in the ticks so far. */
  readonly #endedSteps = new Set<StartedStepId>();
  readonly #pace = new Pace();

  constructor(
    steps: readonly StartedStep[],
    private readonly needed: NeededOrderings,
    private readonly meter: Meter,
  ) {
    this.#indexes = new Map(steps.map(({ id }, index) => [id, index]));
  }

  /** Notes the steps that a test must follow. The tests before it must have been added. */
  *addTest(test: TestRecord): Work {
    const steps = yield* this.#stepsBefore(test, test.after);
    this.#stepsBeforeTests.set(test, steps);
  }

  /**
   * Orders the steps that start in a tick. Those of one start group are to start together, so each waits for whatever
   * any of them waits for. That holds only for steps that had ended by then. Any other ordering binds just its own
   * step.
   */
  *addTick({ started, ended }: Tick): Work {
    const awaitedByGroup = new Map<StartedStep["startGroup"], Set<StartedStepId>>();
    for (const { id, after, startGroup } of started) {
      const awaited = getOrCreate(awaitedByGroup, startGroup, () => new Set<StartedStepId>());
      const earlierSteps = yield* this.#stepsBefore(id, after);
      for (const earlier of earlierSteps) {
        if (this.#endedSteps.has(earlier)) awaited.add(earlier);
        else this.#order(earlier, id);
      }
    }

    for (const { id, startGroup } of started) {
      const awaited = awaitedByGroup.get(startGroup)!;
      for (const earlier of awaited) this.#order(earlier, id);
      if (this.#pace.due(1 + awaited.size)) yield;
    }

    for (const { id } of ended) this.#endedSteps.add(id);
  }

  /** The steps that the program or the calculus puts before a step or test. A test stands for the steps before it. */
  *#stepsBefore(subject: Predecessor, inProgram: readonly Predecessor[]): Work<readonly StartedStepId[]> {
    const predecessors = [...inProgram, ...(this.needed.get(subject) ?? [])];
    const lists = predecessors.map((predecessor) =>
      typeof predecessor === "number" ? [predecessor] : this.#stepsBeforeTests.get(predecessor)!,
    );
    if (this.#pace.due(1 + lists.length)) yield;
    // A long chain of tests shares one list.
    if (lists.length === 1) return lists[0]!;

    const union = new Set<StartedStepId>();
    for (const list of lists) {
      for (const id of list) union.add(id);
      if (this.#pace.due(list.length)) yield;
    }
    return [...union];
  }

  #order(earlier: StartedStepId, later: StartedStepId): void {
    this.meter.claim(BYTES_PER_PAIR);
    this.pairs.push([this.#indexes.get(earlier)!, this.#indexes.get(later)!]);
  }
}
