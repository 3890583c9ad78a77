import { Situation } from "../calculus/situation.js";
import { TRUE } from "../calculus/truth.js";
import { FactSet } from "../state/fact-set.js";
import { expectBound, isBoundary, type FlatPlan } from "../state/flatten.js";
import { formatInstance, roleLookup } from "../state/schema.js";
import { substituteIn } from "../state/traverse.js";
import { EveError, quote } from "../terms/errors.js";

/** Refuses, before any step has done anything, a plan that is known not to be runnable. */
export function preflight({ steps }: FlatPlan, hasKnowledgeBase: boolean): void {
  const nowhere = Situation.of(new FactSet());
  for (let node = 0; node < steps.length; node++) {
    const step = steps[node]!;
    const { event, optional } = step;
    const { preconditions, changes, constraints } = event.schema;
    if (!isBoundary(step) || preconditions.length + changes.length + constraints.length > 0) expectBound(step);
    if (optional && !hasKnowledgeBase) {
      const problem = `Step ${quote(step.id)}, ${formatInstance(event)}, is to be skipped if its preconditions fail.`;
      throw new EveError("missing-knowledge-base", `${problem} Pass execute() a knowledgeBase to check them in.`);
    }
    if (optional || constraints.length === 0) continue;
    const lookup = roleLookup(event);
    const broken = constraints.find((constraint) => nowhere.truthOf(constraint, lookup) !== TRUE);
    if (broken) {
      const problem = `Step ${quote(step.id)}, ${formatInstance(event)}, breaks its constraint`;
      throw new EveError("role-conflict", `${problem} ${String(substituteIn(broken, lookup))}. Give it other roles.`);
    }
  }
}
