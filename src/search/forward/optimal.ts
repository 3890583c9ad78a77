import { IncrementalLandmarkCut } from "../heuristics/incremental-landmark-cut.js";
import { RelaxedTask } from "../heuristics/relaxed-task.js";
import type { Meter } from "../meter.js";
import type { Search, Task } from "../search.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { StateSpace } from "../state-space/state-space.js";
import { NO_SEQUENCE } from "../unsolvable-reasons.js";
import { AStar } from "./a-star.js";
import { withoutNeedlessSteps } from "./action-elimination.js";
import { planOfSequence } from "./plan-of-sequence.js";

/** The "optimal" strategy: A* with LM-cut. It gives one plan. */
export function* planOptimally(task: Task, ground: GroundTask, meter: Meter): Search {
  meter.phase = "searching";
  const space = yield* StateSpace.of(ground, meter);
  const relaxed = yield* RelaxedTask.of(ground, meter);
  const mostBytesForCuts = meter.memoryLimit / 3;
  const heuristic = yield* IncrementalLandmarkCut.of(relaxed, meter, mostBytesForCuts);

  const path = yield* new AStar({ space, relaxed, heuristic, meter }).findCheapestPath();
  if (!path) return { status: "unsolvable", reason: NO_SEQUENCE };

  // Even a cheapest plan may have needless steps, if they are free.
  const operators = yield* withoutNeedlessSteps(space, path);
  const plan = yield* planOfSequence(task, ground, operators, meter);
  yield { ...plan, optimal: true, strategy: "optimal" };
  return { status: "exhausted" };
}
