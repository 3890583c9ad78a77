import { Pace } from "../../support/work.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { RelaxedTask } from "../heuristics/relaxed-task.js";
import { StateSpace } from "../state-space/state-space.js";
import type { Meter } from "../meter.js";
import { NO_SEQUENCE } from "../reasons.js";
import type { Search, Task } from "../search.js";
import { withoutNeedlessSteps } from "./action-elimination.js";
import { IncrementalCut, NO_CUTS } from "../heuristics/incremental-landmark-cut.js";
import { OpenList } from "./open-list.js";
import { planOfSequence } from "./plan-of-sequence.js";
import { OWN_FIELDS, SearchTree } from "../state-space/search-tree.js";

/** A state's lower bound, in the heuristic's units. */
const ESTIMATE = OWN_FIELDS;
const CUTS = OWN_FIELDS + 1;
const STATUS = OWN_FIELDS + 2;
const [UNEVALUATED, OPEN, CLOSED, DEAD] = [0, 1, 2, 3];

const WORK_BETWEEN_PAUSES = 10_000;

/**
 * The "optimal" strategy: A* with LM-cut. A new state first gets the bound that its parent's cuts give for nothing, and
 * is evaluated only when that bound brings it to the front. LM-cut is not consistent, so states are reopened.
 */
export function* planOptimally(task: Task, ground: GroundTask, meter: Meter): Search {
  meter.phase = "searching";
  const [space, relaxed] = [yield* StateSpace.of(ground, meter), yield* RelaxedTask.of(ground, meter)];
  const heuristic = yield* IncrementalCut.of(relaxed, meter, meter.memoryLimit / 3);
  const tree = new SearchTree(space, 3, meter);
  const { nodes } = tree;
  const open = new OpenList(meter);
  const totalOf = (state: number) => tree.costTo(state) + nodes.get(state, ESTIMATE) / heuristic.scale;
  const enqueue = (state: number) => open.push(totalOf(state), nodes.get(state, ESTIMATE), state);
  const pace = new Pace(WORK_BETWEEN_PAUSES);
  let reported = -1;
  enqueue(0);
  while (open.size > 0) {
    if (pace.due(100 + relaxed.preconditions.items.length)) yield;
    const state = open.pop();
    // An entry is stale if its state has been queued again under another key.
    if (nodes.get(state, STATUS) >= CLOSED || open.total !== totalOf(state)) continue;
    if (open.total > reported) meter.debug(1, () => `No plan costs less than ${(reported = open.total)}.`);
    tree.visit(state);
    if (space.isGoal()) {
      const operators = yield* withoutNeedlessSteps(space, tree.pathTo(state));
      yield { ...(yield* planOfSequence(task, ground, operators, meter)), optimal: true, strategy: "optimal" };
      return { status: "exhausted" };
    }
    if (nodes.get(state, STATUS) === UNEVALUATED) {
      const inherited = state === 0 ? NO_CUTS : nodes.get(tree.parentOf(state), CUTS);
      const estimate = yield* heuristic.evaluate(space, inherited, tree.operatorTo(state));
      nodes.set(state, STATUS, estimate < 0 ? DEAD : OPEN);
      if (estimate < 0) continue;
      const promised = nodes.get(state, ESTIMATE);
      // Bounds for the successors are taken from the cuts, so those must account for the whole estimate.
      nodes.set(state, CUTS, heuristic.cuts);
      nodes.set(state, ESTIMATE, estimate);
      if (estimate > promised) {
        enqueue(state);
        continue;
      }
    }
    nodes.set(state, STATUS, CLOSED);
    meter.expanded++;
    heuristic.weigh(nodes.get(state, CUTS));
    for (let index = 0, count = space.findApplicable(); index < count; index++) {
      const operator = space.applicable[index]!;
      const next = tree.follow(state, operator, true);
      if (next < 0 || nodes.get(next, STATUS) === DEAD) continue;
      if (nodes.get(next, STATUS) !== UNEVALUATED) nodes.set(next, STATUS, OPEN);
      else nodes.set(next, ESTIMATE, Math.max(0, nodes.get(state, ESTIMATE) - heuristic.shareOf(operator)));
      enqueue(next);
      if (pace.due(20 + space.width)) yield;
    }
  }
  return { status: "unsolvable", reason: NO_SEQUENCE };
}
