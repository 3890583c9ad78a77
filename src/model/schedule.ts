import type { FlatPlan } from "./flat-plan.js";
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

function durationsOf(plan: FlatPlan): number[] {
  return plan.nodes.map(({ kind, event }) => (kind === "action" ? durationOf(event) : 0));
}

/** By node: the time from its start to the end of the plan. */
export function remainingTimes(
  plan: FlatPlan,
  durations = durationsOf(plan),
  order = plan.graph.sort().order,
): Float64Array {
  const remaining = new Float64Array(plan.size);
  const { starts, items } = plan.graph.successors;
  for (const node of order.toReversed()) {
    let longestAfter = 0;
    for (let edge = starts[node]!; edge < starts[node + 1]!; edge++) {
      longestAfter = Math.max(longestAfter, remaining[items[edge]!]!);
    }
    remaining[node] = longestAfter + durations[node]!;
  }
  return remaining;
}

function earliestStarts({ graph }: FlatPlan, durations: readonly number[], order: readonly number[]): Float64Array {
  const starts = new Float64Array(graph.size);
  for (const node of order) {
    const end = starts[node]! + durations[node]!;
    for (const next of graph.successors.at(node)) starts[next] = Math.max(starts[next]!, end);
  }
  return starts;
}

/** Follows the longest remaining time from node to node. */
function criticalPathOf({ graph }: FlatPlan, remaining: Float64Array, order: readonly number[]): number[] {
  const path: number[] = [];
  let candidates: Iterable<number> = order;
  for (;;) {
    let longest: number | undefined;
    for (const node of candidates) {
      if (longest === undefined || remaining[node]! > remaining[longest]!) longest = node;
    }
    if (longest === undefined) return path;
    path.push(longest);
    candidates = graph.successors.at(longest);
  }
}

/** The critical path method (Kelley and Walker, 1959). */
export function scheduleOf(plan: FlatPlan): Schedule {
  const durations = durationsOf(plan);
  const { order } = plan.graph.sort();
  const starts = earliestStarts(plan, durations, order);
  const remaining = remainingTimes(plan, durations, order);
  const makespan = remaining.reduce((most, time) => Math.max(most, time), 0);

  const isAction = (node: number) => plan.isAction(node);
  const idOf = (node: number) => plan.nodes[node]!.id;
  const steps = order.filter(isAction).map((node): ScheduledStep => {
    const start = starts[node]!;
    const slack = makespan - start - remaining[node]!;
    return { id: idOf(node), start, duration: durations[node]!, slack: slack > ROUNDING * makespan ? slack : 0 };
  });
  steps.sort((first, second) => first.start - second.start);

  const criticalPath = criticalPathOf(plan, remaining, order).filter(isAction).map(idOf);
  return { makespan, steps, criticalPath };
}
