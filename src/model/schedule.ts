import { isBoundary, type FlatPlan } from "./flatten.js";
import { durationOf } from "./schema.js";

/** When one action can run, in the unit of the durations. */
export interface ScheduledStep {
  /** Its id, or its path if it is nested. */
  readonly id: string;
  /** The earliest that it can start. */
  readonly start: number;
  /** What its type says that it takes. */
  readonly duration: number;
  /** How much later it can start without delaying the whole. */
  readonly slack: number;
}

/** The times of a plan if any number of steps can run at once. */
export interface Schedule {
  /** How long the whole takes. */
  readonly makespan: number;
  /** The actions, those of nested plans included, by their starts. */
  readonly steps: readonly ScheduledStep[];
  /** The ids along one chain that takes as long as the whole. */
  readonly criticalPath: readonly string[];
}

/** Sums of fractions that differ by less than this share of the whole are equal. */
const ROUNDING = 1e-12;

function durationsOf({ steps }: FlatPlan): number[] {
  return steps.map((step) => (isBoundary(step) ? 0 : durationOf(step.event)));
}

/** By node: the time from its start to the end of the plan. */
export function remainingTimes(
  plan: FlatPlan,
  durations = durationsOf(plan),
  order = plan.graph.sort().order,
): Float64Array {
  const remaining = new Float64Array(plan.graph.size);
  const { starts, items } = plan.graph.successors;
  for (const node of order.toReversed()) {
    for (let edge = starts[node]!; edge < starts[node + 1]!; edge++)
      remaining[node] = Math.max(remaining[node]!, remaining[items[edge]!]!);
    remaining[node]! += durations[node]!;
  }
  return remaining;
}

/** The critical path method (Kelley and Walker, 1959). */
export function scheduleOf(plan: FlatPlan): Schedule {
  const { steps, graph } = plan;
  const [durations, { order }] = [durationsOf(plan), graph.sort()];
  const remaining = remainingTimes(plan, durations, order);
  const starts = new Float64Array(graph.size);
  for (const node of order)
    for (const next of graph.successors.at(node))
      starts[next] = Math.max(starts[next]!, starts[node]! + durations[node]!);
  const makespan = remaining.reduce((most, time) => Math.max(most, time), 0);
  const longest = (nodes: Iterable<number>) =>
    [...nodes].reduce<number | undefined>(
      (best, node) => (best === undefined || remaining[node]! > remaining[best]! ? node : best),
      undefined,
    );
  const path: number[] = [];
  for (let node = longest(order); node !== undefined; node = longest(graph.successors.at(node))) path.push(node);
  const isAction = (node: number) => !isBoundary(steps[node]!);
  const scheduled = order.filter(isAction).map((node) => {
    const slack = makespan - starts[node]! - remaining[node]!;
    return {
      id: steps[node]!.id,
      start: starts[node]!,
      duration: durations[node]!,
      slack: slack > ROUNDING * makespan ? slack : 0,
    };
  });
  return {
    makespan,
    steps: scheduled.sort((a, b) => a.start - b.start),
    criticalPath: path.filter(isAction).map((node) => steps[node]!.id),
  };
}
