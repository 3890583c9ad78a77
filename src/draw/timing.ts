import type { FlatPlan } from "../model/flat-plan.js";
import { scheduleOf } from "../model/schedule.js";
import { EveError, quote } from "../support/errors.js";
import type { Timing } from "./picture.js";
import type { RecordedStep } from "./recording.js";

/** `places` has the place of each step in the picture, by its path. */
export function plannedTiming(plan: FlatPlan, places: ReadonlyMap<string, number>): Timing {
  const { steps, criticalPath } = scheduleOf(plan);
  return {
    bars: steps.map(({ id, start, duration, slack }) => ({
      step: places.get(id)!,
      start,
      end: start + duration,
      slack,
    })),
    criticalPath: criticalPath.map((id) => places.get(id)!),
  };
}

/** The critical path of a run leads back from the step that ended last, each time to the predecessor that did. */
export function recordedTiming(
  { nodes: steps, graph }: FlatPlan,
  places: ReadonlyMap<string, number>,
  run: readonly RecordedStep[],
): Timing {
  const stray = run.find(({ id }) => !places.has(id));
  if (stray) throw new EveError("wrong-plan", `The run has a step ${quote(stray.id)}, which this plan lacks.`);
  const recorded = new Map(run.map((step) => [step.id, step]));
  type Chain = { readonly step: RecordedStep; readonly earlier: Chain | undefined };
  const latest = (chains: readonly (Chain | undefined)[]) =>
    chains.reduce((best, chain) => (chain && chain.step.end >= (best?.step.end ?? 0) ? chain : best), undefined);
  const [chains, { order }] = [[] as (Chain | undefined)[], graph.sort()];
  for (const node of order) {
    const earlier = latest([...graph.predecessors.at(node)].map((it) => chains[it]));
    const step = steps[node]!.kind !== "action" ? undefined : recorded.get(steps[node]!.id);
    chains[node] = step ? { step, earlier } : earlier;
  }
  const criticalPath: number[] = [];
  for (let chain = latest(order.map((node) => chains[node])); chain; chain = chain.earlier)
    criticalPath.unshift(places.get(chain.step.id)!);
  const actions = new Set(steps.filter((step) => step.kind === "action").map(({ id }) => id));
  const bars = run
    .filter(({ id }) => actions.has(id))
    .map(({ id, start, end, outcome }) => ({ step: places.get(id)!, start, end, outcome }));
  return { bars, criticalPath };
}
