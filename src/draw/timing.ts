/* The bars and the critical path of a schedule or a run. `stepsByPath` has each step's index in the picture. */
import type { FlatPlan } from "../model/flat-plan.js";
import { scheduleOf } from "../model/schedule.js";
import { EveError, quote } from "../support/errors.js";
import type { RecordedStep } from "./recording.js";
import type { Timing } from "./viewer-data.js";

export function plannedTiming(plan: FlatPlan, stepsByPath: ReadonlyMap<string, number>): Timing {
  const schedule = scheduleOf(plan);
  const bars = schedule.steps.map(({ id, start, duration, slack }) => {
    return { step: stepsByPath.get(id)!, start, end: start + duration, slack };
  });
  const criticalPath = schedule.criticalPath.map((id) => stepsByPath.get(id)!);
  return { bars, criticalPath };
}

export function recordedTiming(
  plan: FlatPlan,
  stepsByPath: ReadonlyMap<string, number>,
  run: readonly RecordedStep[],
): Timing {
  const unknownStep = run.find(({ id }) => !stepsByPath.has(id));
  if (unknownStep) {
    throw new EveError("wrong-plan", `The run has a step ${quote(unknownStep.id)}, which this plan lacks.`);
  }

  const actionPaths = new Set(plan.actions.map((action) => action.id));
  const actions = run.filter(({ id, earlier }) => actionPaths.has(id) && !earlier);
  const bars = actions.map(({ id, start, end, outcome }) => ({ step: stepsByPath.get(id)!, start, end, outcome }));
  const criticalPath = criticalPathOfRun(plan, actions).map(({ id }) => stepsByPath.get(id)!);
  return { bars, criticalPath };
}

/** An action of a run, and the actions that it waited for longest, as a linked list. */
interface WaitingChain {
  readonly action: RecordedStep;
  readonly earlier: WaitingChain | undefined;
}

/** The critical path of a run leads back from the action that ended last, each time to the predecessor that did. */
function criticalPathOfRun(plan: FlatPlan, actions: readonly RecordedStep[]): RecordedStep[] {
  const actionsByPath = new Map(actions.map((action) => [action.id, action]));
  const { order } = plan.graph.sort();

  const chainsByNode: (WaitingChain | undefined)[] = [];
  for (const node of order) {
    const predecessors = plan.graph.predecessors.at(node);
    const earlier = lastToEnd(Array.from(predecessors, (predecessor) => chainsByNode[predecessor]));
    const action = actionsByPath.get(plan.nodes[node]!.id);
    // The entry or exit of a group, or an action that never began, passes on the chain before it.
    chainsByNode[node] = action ? { action, earlier } : earlier;
  }

  const path: RecordedStep[] = [];
  const lastChain = lastToEnd(order.map((node) => chainsByNode[node]));
  for (let chain = lastChain; chain; chain = chain.earlier) path.push(chain.action);
  return path.reverse();
}

/** Of chains that end at the same time, it takes the last in the list. */
function lastToEnd(chains: readonly (WaitingChain | undefined)[]): WaitingChain | undefined {
  let latest: WaitingChain | undefined;
  for (const chain of chains) {
    const latestEnd = latest?.action.end ?? 0;
    if (chain && chain.action.end >= latestEnd) latest = chain;
  }
  return latest;
}
