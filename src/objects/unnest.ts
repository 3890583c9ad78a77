import { policyOf } from "../execution/policy.js";
import { FlatPlan } from "../model/flat-plan.js";
import { PATH_SEPARATOR, type EventValue, type StepFields } from "../model/plan-state.js";
import type { Pair } from "../support/graph.js";

/**
 * The steps as the calculus sees them, on one level and in a valid order. A path such as `e2/e1` becomes the id
 * `e2.e1`.
 */
export function unnest(plan: EventValue): { steps: StepFields[]; pairs: Pair[] } {
  const flat = FlatPlan.asJudged(plan);
  const { nodes, pairs } = flat.orderOfActions();
  const takenIds = new Set(flat.nodes.map(({ id }) => id));

  function freeIdFor(path: string): string {
    let id = path.replaceAll(PATH_SEPARATOR, ".");
    while (takenIds.has(id)) id += ".";
    takenIds.add(id);
    return id;
  }

  const steps = nodes.map((node) => {
    const { id, optional, parent } = flat.nodes[node]!;
    return { id: parent === undefined ? id : freeIdFor(id), event: withInheritedPolicy(flat, node, plan), optional };
  });
  return { steps, pairs };
}

/** A step's event with the policies of the plans around it, so that it behaves the same outside of them. */
export function withInheritedPolicy(flat: FlatPlan, node: number, plan: EventValue): EventValue {
  const { event } = flat.nodes[node]!;
  const policy = policyOf(flat, node, plan.schema.policy);
  return policy === event.schema.policy ? event : { ...event, schema: { ...event.schema, policy } };
}
