import type { Work } from "../../terms/work.js";
import { Share } from "../ground/buffers.js";
import type { GroundTask } from "../ground/ground-task.js";
import { Mutexes } from "../ground/mutexes.js";
import { RelaxedTask } from "../ground/relaxed-task.js";
import { StateSpace } from "../ground/state-space.js";
import type { Meter } from "../meter.js";
import { NO_SEQUENCE } from "../reasons.js";
import type { Search, Task } from "../search.js";
import { withoutNeedlessSteps } from "./elimination.js";
import { FfHeuristic } from "./ff.js";
import { GreedySearch, type Guidance } from "./greedy.js";
import { findLandmarks, type Landmark } from "./landmark-graph.js";
import { costOfSequence, publish } from "./publish.js";
import { addReasonableOrders } from "./reasonable-orders.js";

/** The weights of the searches for cheaper plans. The last one goes on for good. */
const WEIGHTS = [5, 3, 2, 1];
/** In those searches, the plan to beat is worth this many of the heuristic's units. */
const UNITS_PER_PLAN = 2000;
/** Mutexes only refine the landmarks' orders, so they are worth little time. */
const MUTEX_EFFORT = 2e7;
const X = (globalThis as unknown as { X?: Record<string, number> }).X ?? {};

/** The "fast" strategy. The first search counts steps, and each later one restarts to beat the last plan's cost. */
export function* planFast(task: Task, ground: GroundTask, meter: Meter): Search {
  meter.phase = "searching";
  const [space, relaxed] = [new StateSpace(ground, meter), yield* RelaxedTask.of(ground, meter)];
  const share = new Share(meter);
  let ff = new FfHeuristic(relaxed, new Int32Array(ground.operatorCount).fill(1), share);
  const guidance: Guidance = { space, relaxed, landmarks: yield* landmarksOf(space, relaxed, ff, meter) };
  meter.debug(1, () => `Searching forward, with ${guidance.landmarks.length} landmarks.`);
  let found = yield* new GreedySearch(guidance, ff, meter, share).run();
  if (!found) return { status: "unsolvable", reason: NO_SEQUENCE };
  for (let round = 0; found; round++) {
    share.release();
    const operators = yield* withoutNeedlessSteps(space, found);
    const bound = costOfSequence(ground, operators);
    yield { ...(yield* publish(task, ground, operators, meter)), optimal: bound === 0, strategy: "fast" };
    if (bound === 0) break;
    const improvement = { bound, weight: WEIGHTS[round] ?? 1, scale: UNITS_PER_PLAN / bound };
    meter.debug(1, () => `Looking for a plan that costs less than ${bound}.`);
    const weights = Int32Array.from(ground.costs, (cost) => 1 + Math.round(Math.min(cost, bound) * improvement.scale));
    ff = new FfHeuristic(relaxed, weights, share);
    found = yield* new GreedySearch({ ...guidance, landmarks: [] }, ff, meter, share, improvement).run();
  }
  return { status: "exhausted" };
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
  const candidates: number[] = [];
  for (let proposition = 0; proposition < relaxed.always; proposition++)
    if (ff.isNeeded(proposition)) candidates.push(proposition);
  const scratch = new Share(meter);
  const graph = yield* findLandmarks(relaxed, initial, candidates, scratch);
  const mutexes =
    Mutexes.effortFor(space.task) <= (X.mutex ?? MUTEX_EFFORT) ? yield* Mutexes.of(space.task, scratch) : undefined;
  if (!X.noreason) yield* addReasonableOrders(graph, relaxed, mutexes);
  scratch.release();
  return graph.landmarks;
}
