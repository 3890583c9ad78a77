import type { FactSet } from "../model/fact-set.js";
import { isBoundary, type FlatPlan } from "../model/flatten.js";
import type { Universe } from "../model/universe.js";
import type { Work } from "../support/work.js";
import { obstacleTo } from "./admissible.js";
import { outcomeOf } from "./changes.js";
import type { Goals } from "./goals.js";
import { Situation } from "./situation.js";

export const REPLAY_BUDGET = 50_000;

/** A choice of the next step, with what it takes to go back on it. */
interface Frame {
  readonly options: number[];
  undo?: () => void;
}

/**
 * Replays the orders that a plan allows, depth first, visiting each pair of finished steps and facts once. It returns
 * the start of an order that breaks, `"none"` if every order works, or `"unknown"` when the budget of steps is spent.
 */
export function* findBrokenOrder(
  { steps, graph }: FlatPlan,
  start: FactSet,
  universe: Universe,
  goals: Goals,
  budget: number,
): Work<number[] | "none" | "unknown"> {
  const facts = start.snapshot();
  const waiting = Int32Array.from(steps, (_, node) => graph.predecessors.lengthOf(node));
  const order: number[] = [];
  const changed = new Set<string>();
  const seen = new Set<string>();
  const toggle = (key: string) => changed.delete(key) || changed.add(key);
  const ready = () => steps.flatMap((_, node) => (waiting[node] === 0 ? [node] : [])).reverse();
  for (const frames: Frame[] = [{ options: ready() }]; frames.length > 0; yield) {
    const frame = frames.at(-1)!;
    frame.undo?.();
    const node = frame.options.pop();
    if (node === undefined) {
      frames.pop();
      continue;
    }
    if ((budget -= 1 + (steps.length + changed.size) / 100) < 0) return "unknown";
    const step = steps[node]!;
    const situation = Situation.of(facts, universe);
    const blocked = !isBoundary(step) && obstacleTo(step.event, situation) !== undefined;
    order.push(node);
    if (blocked && !step.optional) return order;
    const { add, remove } = blocked || isBoundary(step) ? { add: [], remove: [] } : outcomeOf(step.event, situation);
    const flipped = [...add.filter((fact) => !facts.has(fact)), ...remove.filter((fact) => facts.has(fact))];
    const move = (delta: number) => {
      for (const fact of flipped) if (facts.set(fact, !facts.has(fact))) toggle(fact.key);
      for (const later of [node, ...graph.successors.at(node)]) waiting[later]! += delta;
    };
    move(-1);
    frame.undo = () => void (move(1), order.pop());
    const key = `${ready().join()} ${[...changed].sort().join()}`;
    if (seen.has(key)) continue;
    seen.add(key);
    if (order.length < steps.length) frames.push({ options: ready() });
    else if (!(yield* goals.solve(Situation.of(facts, universe)))) return order;
  }
  return "none";
}
