/*
 * Asks the calculus which orderings a way through a program needs, so that every order of its plan reaches the same
 * final state and keeps the answer of each test.
 *
 * The way is replayed as one sequence, with the steps in the order in which their effects came about. Each test stands
 * among them as an action without effects, whose preconditions say that the facts are as the test found them. What the
 * steps have changed by the end is the goal. Deordering that sequence leaves the orderings that matter.
 */

import { deorder } from "../calculus/deordering/deorder.js";
import { GoalSet } from "../calculus/goals.js";
import type { Literal } from "../model/conditions.js";
import type { FactSet } from "../model/fact-set.js";
import { Universe } from "../model/universe.js";
import { EveCreate, stateOf } from "../objects/create.js";
import type { EventState } from "../objects/event-type.js";
import { UrAction } from "../objects/ur-action.js";
import type { Meter } from "../search/meter.js";
import { getOrCreate } from "../support/maps.js";
import { Pace, type Work } from "../support/work.js";
import { not } from "../terms/connectives.js";
import { Races } from "./races.js";
import type { Predecessor, StartedStep, TestRecord } from "./unfolding/started-steps.js";
import { stepsOfWay, type Way } from "./ways.js";

const BYTES_PER_LITERAL = 400;

/** For a step or a test, the steps and tests that must come before it. */
export type NeededOrderings = ReadonlyMap<Predecessor, readonly Predecessor[]>;

/** A way, and what else is needed to replay it. */
export interface WayToReplay {
  readonly way: Way;
  /** The tests on the way, in the order in which they were made. */
  readonly tests: readonly TestRecord[];
  readonly start: FactSet;
}

/** A step or a test, as the calculus is shown it. */
interface ReplayedEvent {
  readonly origin: Predecessor;
  readonly event: EventState;
}

/** The orderings that the calculus needs among the steps and tests of a way. */
export function* findNeededOrderings({ way, tests, start }: WayToReplay, meter: Meter): Work<NeededOrderings> {
  const universe = new Universe(start);
  const pace = new Pace(200);
  const races = yield* Races.of(stepsOfWay(way), universe);

  const replay = new WayReplay(start, races, meter);
  let nextTest = 0;
  // The tests that end the program are made after its last tick, so the loop goes one further.
  for (let tick = 0; tick <= way.ticks.length; tick++) {
    while (tests[nextTest]?.tick === tick) {
      yield* replay.addTest(tests[nextTest]!);
      nextTest++;
    }
    for (const step of way.ticks[tick]?.ended ?? []) {
      replay.addStep(step);
      if (pace.due()) yield;
    }
  }

  const { sequence } = replay;
  const steps = sequence.map(({ event }, index) => ({ id: `e${index + 1}`, event, optional: false }));
  const { pairs } = yield* deorder(steps, { start, universe }, replay.finalChangesAsGoals());

  const needed = new Map<Predecessor, Predecessor[]>();
  for (const [earlier, later] of pairs) {
    getOrCreate(needed, sequence[later]!.origin, () => []).push(sequence[earlier]!.origin);
    if (pace.due(0.1)) yield;
  }
  return needed;
}

/** Builds the sequence, and follows the facts along it. */
class WayReplay {
  readonly sequence: ReplayedEvent[] = [];
  readonly #facts: FactSet;
  /** By the key of each fact that a step has changed, its latest value. */
  readonly #latestChanges = new Map<string, Literal>();

  constructor(
    start: FactSet,
    private readonly races: Races,
    private readonly meter: Meter,
  ) {
    this.#facts = start.snapshot();
  }

  /** A test that races with no step needs no ordering of its own, and is left out. */
  *addTest(test: TestRecord): Work {
    const racingFacts = yield* this.races.racingFactsOf(test);
    if (racingFacts.length === 0) return;

    this.meter.claim(BYTES_PER_LITERAL * racingFacts.length);
    const literals = racingFacts.map((fact) => (this.#facts.has(fact) ? fact : not(fact)));
    this.sequence.push({ origin: test, event: actionRequiring(literals) });
    yield;
  }

  addStep({ id, event, update }: StartedStep): void {
    this.sequence.push({ origin: id, event });
    for (const fact of update.remove) {
      const hasChanged = this.#facts.set(fact, false);
      if (hasChanged) this.#latestChanges.set(fact.key, not(fact));
    }
    for (const fact of update.add) {
      const hasChanged = this.#facts.set(fact, true);
      if (hasChanged) this.#latestChanges.set(fact.key, fact);
    }
  }

  finalChangesAsGoals(): GoalSet {
    return new GoalSet([...this.#latestChanges.values()]);
  }
}

/** An action that has these preconditions and no effects. */
function actionRequiring(literals: Literal[]): EventState {
  return stateOf(EveCreate(UrAction).addConditions("pospreconditions", literals), "A test");
}
