import { deorder } from "../calculus/deordering.js";
import { Goals } from "../calculus/goals.js";
import { reduce, type Pair } from "../calculus/relaxation.js";
import { EveCreate, stateOf } from "../objects/create.js";
import type { EventState } from "../objects/event-type.js";
import { UrAction } from "../objects/ur-action.js";
import type { Meter } from "../search/meter.js";
import type { Literal } from "../model/conditions.js";
import type { FactSet } from "../model/fact-set.js";
import { makePlan, type PlanState } from "../model/plan-state.js";
import { Universe } from "../model/universe.js";
import { not } from "../terms/connectives.js";
import { Pace, type Work } from "../support/work.js";
import { Races, checksBefore } from "./checks.js";
import { entry } from "./maps.js";
import type { Way } from "./offline.js";
import type { Check, Point } from "./steps.js";

const [BYTES_PER_PAIR, BYTES_PER_LITERAL] = [200, 400];

/**
 * Makes a plan of one way through a program. It has the program's own orderings, and between the sides of a `par` those
 * that the calculus needs to reach the same end and to keep the answer of each test. A test is no step of the plan, so
 * all that must come before it is ordered before all that must come after it.
 */
export function* publish(way: Way, start: FactSet, meter: Meter): Work<PlanState> {
  const { held } = meter;
  const steps = way.ticks.flatMap(({ started }) => started);
  const checks = yield* checksBefore([...steps.map(({ after }) => after), way.after]);
  const needed = yield* neededBefore(way, checks, start, meter);
  const places = new Map(steps.map(({ id }, place) => [id, place]));
  const pace = new Pace();
  const beforeChecks = new Map<Check, readonly number[]>();
  /** The steps that some points stand for. */
  function* stepsOf(points: readonly Point[]): Work<readonly number[]> {
    const lists = points.map((point) => (typeof point === "number" ? [point] : beforeChecks.get(point)!));
    if (pace.due(1 + lists.length)) yield;
    if (lists.length === 1) return lists[0]!;
    const found = new Set<number>();
    for (const list of lists) {
      for (const id of list) found.add(id);
      if (pace.due(list.length)) yield;
    }
    return [...found];
  }
  for (const check of checks) beforeChecks.set(check, yield* stepsOf([...check.after, ...(needed.get(check) ?? [])]));
  const pairs: Pair[] = [];
  const order = (first: number, second: number) => {
    meter.claim(BYTES_PER_PAIR);
    pairs.push([places.get(first)!, places.get(second)!]);
  };
  const over = new Set<number>();
  for (const { started, ended } of way.ticks) {
    // Steps that start together wait for the same steps, of those that were over by then.
    const awaited = new Map<object, Set<number>>();
    for (const { id, after, group } of started) {
      const shared = entry(awaited, group, () => new Set<number>());
      for (const earlier of yield* stepsOf([...after, ...(needed.get(id) ?? [])])) {
        if (over.has(earlier)) shared.add(earlier);
        else order(earlier, id);
      }
    }
    for (const { id, group } of started) {
      for (const earlier of awaited.get(group)!) order(earlier, id);
      if (pace.due(1 + awaited.get(group)!.size)) yield;
    }
    for (const { id } of ended) over.add(id);
  }
  const reduced = yield* reduce(steps.length, [], pairs);
  yield;
  meter.release(meter.held - held);
  const plan = makePlan(
    steps.map(({ event }, place) => ({ id: `e${place + 1}`, event, optional: false })),
    reduced,
  );
  return { ...plan, start };
}

/**
 * What the calculus wants before each step and each test. It is shown the steps in the order in which their effects came
 * about, and among them each test as an action that needs the facts to be as the test found them.
 */
function* neededBefore(way: Way, checks: readonly Check[], start: FactSet, meter: Meter): Work<Map<Point, Point[]>> {
  const [facts, universe, pace] = [start.snapshot(), new Universe(start), new Pace(200)];
  const races = yield* Races.of(
    way.ticks.flatMap(({ started }) => started),
    universe,
  );
  const sequence: { readonly point: Point; readonly event: EventState }[] = [];
  const last = new Map<string, Literal>();
  for (let tick = 0, next = 0; tick <= way.ticks.length; tick++) {
    for (; checks[next]?.tick === tick; next++) {
      const found = (yield* races.at(checks[next]!)).map((fact) => (facts.has(fact) ? fact : not(fact)));
      if (found.length === 0) continue;
      meter.claim(BYTES_PER_LITERAL * found.length);
      const test = EveCreate(UrAction).addConditions("pospreconditions", found);
      sequence.push({ point: checks[next]!, event: stateOf(test, "A test") });
      yield;
    }
    for (const { id, event, update } of way.ticks[tick]?.ended ?? []) {
      sequence.push({ point: id, event });
      for (const fact of update.remove) if (facts.set(fact, false)) last.set(fact.key, not(fact));
      for (const fact of update.add) if (facts.set(fact, true)) last.set(fact.key, fact);
      if (pace.due()) yield;
    }
  }
  const steps = sequence.map(({ event }, place) => ({ id: `e${place + 1}`, event, optional: false }));
  const needed = new Map<Point, Point[]>();
  for (const [first, second] of (yield* deorder(steps, start, universe, new Goals([...last.values()]))).pairs) {
    entry(needed, sequence[second]!.point, () => []).push(sequence[first]!.point);
    if (pace.due(0.1)) yield;
  }
  return needed;
}
