import type { FactSet } from "../model/fact-set.js";
import type { PlanState } from "../model/plan-state.js";
import { formatInstance } from "../model/schema.js";
import type { Meter } from "../search/meter.js";
import type { Linker } from "./linking/linker.js";
import { findWays } from "./offline.js";
import { Unfolder, type Dialect } from "./unfolder.js";
import { Tester } from "./unfolding/tester.js";
import { planOfWay } from "./way-to-plan.js";
import type { NoMoreWays } from "./ways.js";

const BYTES_PER_CHARACTER = 2;

/** A linked program, and the facts from which to plan with it. */
export interface OfflineRequest {
  readonly linker: Linker;
  readonly dialect: Dialect;
  readonly start: FactSet;
  readonly maxSteps: number;
}

/** Yields each plan of a program once, though several ways may give it, and `undefined` wherever it may be paused. */
export function* distinctPlans(
  { linker, dialect, start, maxSteps }: OfflineRequest,
  meter: Meter,
): Generator<PlanState | undefined, NoMoreWays, undefined> {
  // The search changes this copy as it goes, and the tester reads it.
  const facts = start.snapshot();
  const tester = yield* Tester.of(linker, facts, meter);
  const ways = findWays(new Unfolder(linker, tester, dialect), facts, maxSteps);

  const planKeys = new Set<string>();
  for (;;) {
    const { done, value } = ways.next();
    if (done) return value;
    if (!value) {
      yield;
      continue;
    }

    const plan = yield* planOfWay(value, start, meter);
    const key = keyOfPlan(plan);
    if (planKeys.has(key)) {
      yield;
      continue;
    }
    meter.claim(BYTES_PER_CHARACTER * key.length);
    planKeys.add(key);
    yield plan;
  }
}

/** Plans have the same key if they list the same steps with the same orderings. */
function keyOfPlan({ steps, ordering }: PlanState): string {
  const labels = steps.toArray().map(({ event }) => formatInstance(event));
  const { from, to } = ordering.graph;
  return `${labels.join()} ${from.join()} ${to.join()}`;
}
