import { policyOf } from "../execution/policy.js";
import { declaresConditions, flatten, withoutBoundaries } from "../model/flatten.js";
import { PATH_SEPARATOR, type EventValue, type Step } from "../model/plan-state.js";

/** The steps as the calculus sees them, on one level and in a valid order. A path such as `e2/e1` becomes the id `e2.e1`. */
export function unnest(plan: EventValue): { steps: Step[]; pairs: [number, number][] } {
  const flat = flatten(plan, (nested) => !declaresConditions(nested));
  const { nodes, pairs } = withoutBoundaries(flat);
  const taken = new Set(flat.steps.map(({ id }) => id));
  const steps = nodes.map((node) => {
    const { id: path, event, optional, parent } = flat.steps[node]!;
    let id = path.replaceAll(PATH_SEPARATOR, ".");
    while (parent !== undefined && taken.size === taken.add(id).size) id += ".";
    const policy = policyOf(flat.steps[node]!, flat.steps, plan.schema.policy);
    return {
      id,
      optional,
      event: policy === event.schema.policy ? event : { ...event, schema: { ...event.schema, policy } },
    };
  });
  return { steps, pairs };
}
