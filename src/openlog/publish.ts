import { deorder } from "../calculus/deordering.js";
import { Goals } from "../calculus/goals.js";
import { reduce, type Pair } from "../calculus/relaxation.js";
import type { Literal } from "../state/conditions.js";
import { FactSet } from "../state/fact-set.js";
import { makePlan, type PlanState } from "../state/plan-state.js";
import { Universe } from "../state/universe.js";
import { not } from "../terms/connectives.js";
import { Pace, type Work } from "../terms/work.js";
import type { Tick } from "./offline.js";
import { matches } from "./steps.js";

/**
 * Makes a plan of one way through a program. It has the program's own orderings, and between the sides of a `par` those
 * that the calculus needs to reach the same end, and those by which a test saw what another side had done.
 */
export function* publish(ticks: readonly Tick[], start: FactSet): Work<PlanState> {
  const all = ticks.flatMap(({ started }) => started);
  const places = new Map(all.map(({ id }, place) => [id, place]));
  const steps = all.map(({ event }, place) => ({ id: `e${place + 1}`, event, optional: false }));
  const pairs: Pair[] = [];
  const last = new Map<string, { literal: Literal; writer: number }>();
  /** Since the last step outside any `par`, which everything follows anyway. */
  let written = new FactSet();
  const pace = new Pace(200);
  for (const { started, ended } of ticks) {
    for (const { id, after, tested, isOnSide } of started) {
      if (!isOnSide) written = new FactSet();
      const seen = tested.flatMap((pattern) =>
        [...written.candidates(pattern)].filter((fact) => matches(pattern, fact)),
      );
      for (const earlier of [...after, ...seen.map(({ key }) => last.get(key)!.writer)])
        pairs.push([places.get(earlier)!, places.get(id)!]);
      if (pace.due(1 + seen.length)) yield;
    }
    for (const { id, update, changes } of ended) {
      for (const fact of changes) {
        written.set(fact, true);
        last.set(fact.key, { literal: update.add.includes(fact) ? fact : not(fact), writer: id });
      }
    }
  }
  const needed = yield* deorder(
    steps,
    start,
    new Universe(start),
    new Goals([...last.values()].map(({ literal }) => literal)),
  );
  const groups = new Map<object, number[]>();
  all.forEach(({ group }, place) => (groups.get(group) ?? groups.set(group, []).get(group)!).push(place));
  for (const [first, second] of needed.pairs) {
    // Steps that start together wait for the same steps.
    const group = groups.get(all[second]!.group)!;
    for (const member of first < group[0]! ? group : [second]) pairs.push([first, member]);
  }
  return makePlan(steps, yield* reduce(steps.length, [], pairs));
}
