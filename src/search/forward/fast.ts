import type { Work } from "../../support/work.js";
import { MemoryShare } from "../../support/memory-account.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { RelaxedTask } from "../heuristics/relaxed-task.js";
import { StateSpace } from "../state-space/state-space.js";
import type { Meter } from "../meter.js";
import { NO_SEQUENCE } from "../reasons.js";
import type { Search, Task } from "../search.js";
import { withoutNeedlessSteps } from "./action-elimination.js";
import { FfHeuristic } from "../heuristics/ff-heuristic.js";
import { ImprovingSearch } from "./weighted-a-star.js";
import { SLICE, type LazySearch } from "./lazy-search.js";
import { findPlan } from "./portfolio.js";
import { findLandmarks, type Landmark } from "../heuristics/landmark-graph.js";
import { costOfSequence, planOfSequence } from "./plan-of-sequence.js";
import { addReasonableOrders } from "../heuristics/reasonable-orders.js";

/** The weights of the searches for cheaper plans. The last one goes on for good. */
const WEIGHTS = [5, 3, 2, 1];

/** The "fast" strategy. The first search counts steps, and each later one restarts to beat the last plan's cost. */
export function* planFast(task: Task, ground: GroundTask, meter: Meter): Search {
  meter.phase = "searching";
  const [space, relaxed] = [yield* StateSpace.of(ground, meter), yield* RelaxedTask.of(ground, meter)];
  const share = new MemoryShare(meter);
  const bench = {
    space,
    relaxed,
    meter,
    ff: yield* FfHeuristic.of(relaxed, () => 1, share),
  };
  const landmarks = yield* landmarksOf(space, relaxed, bench.ff, meter);
  meter.debug(1, () => `Searching forward, with ${landmarks.length} landmarks.`);
  let found = yield* findPlan(bench, landmarks, share);
  if (found === "exhausted") return { status: "unsolvable", reason: NO_SEQUENCE };
  for (let round = 0; found !== "exhausted"; round++) {
    share.releaseAll();
    const operators = yield* withoutNeedlessSteps(space, found);
    const bound = costOfSequence(ground, operators);
    yield { ...(yield* planOfSequence(task, ground, operators, meter)), optimal: bound === 0, strategy: "fast" };
    if (bound === 0) break;
    meter.debug(1, () => `Looking for a plan that costs less than ${bound}.`);
    found = yield* complete(yield* ImprovingSearch.of(bench, bound, WEIGHTS[round] ?? 1, share));
  }
  return { status: "exhausted" };
}

function* complete(search: LazySearch): Work<number[] | "exhausted"> {
  for (; ; yield) {
    const outcome = search.advance(SLICE);
    if (outcome) return outcome;
  }
}

function* landmarksOf(
  space: StateSpace,
  relaxed: RelaxedTask,
  ff: FfHeuristic,
  meter: Meter,
): Work<readonly Landmark[]> {
  space.load(space.initialState());
  const initial = relaxed.current.slice(0, relaxed.readState(space));
  if (ff.evaluate(initial.length) < 0) return [];
  yield;
  const candidates: number[] = [];
  for (let proposition = 0; proposition < relaxed.always; proposition++)
    if (ff.isNeeded(proposition)) candidates.push(proposition);
  const scratch = new MemoryShare(meter);
  const graph = yield* findLandmarks(relaxed, initial, candidates, scratch);
  yield* addReasonableOrders(graph, relaxed, scratch);
  scratch.releaseAll();
  return graph.landmarks;
}
