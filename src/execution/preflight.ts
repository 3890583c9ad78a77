import { Situation } from "../calculus/situation.js";
import { TRUE } from "../calculus/truth.js";
import { FactSet } from "../model/fact-set.js";
import { declaresConditions, expectBound, isBoundary, type FlatPlan } from "../model/flatten.js";
import type { EventValue } from "../model/plan-state.js";
import { formatInstance, roleLookup } from "../model/schema.js";
import { substituteIn } from "../model/traverse.js";
import { EveError, quote } from "../support/errors.js";

/** Constraints speak of values alone, so any situation decides them. */
const NOWHERE = Situation.of(new FactSet());

/** Refuses, before any step has done anything, a plan that is known not to be runnable. */
export function preflight({ steps }: FlatPlan, hasKnowledgeBase: boolean): void {
  for (let node = 0; node < steps.length; node++) {
    const step = steps[node]!;
    const { event, optional } = step;
    if (!isBoundary(step) || needsRoles(event)) expectBound(step);
    if (optional && !hasKnowledgeBase) {
      const problem = `Step ${quote(step.id)}, ${formatInstance(event)}, is to be skipped if its preconditions fail.`;
      throw new EveError("missing-knowledge-base", `${problem} Pass execute() a knowledgeBase to check them in.`);
    }
    if (!optional && event.schema.constraints.length > 0) expectConstraints(event, `Step ${quote(step.id)}`);
  }
}

/** The same for the roles and constraints of the outermost plan. */
export function preflightPlan(plan: EventValue): void {
  if (!needsRoles(plan)) return;
  const unbound = plan.schema.roles[plan.values.indexOf(undefined)];
  if (!unbound) return expectConstraints(plan, "The plan");
  const problem = `The role ${quote(unbound.name)} of the plan ${formatInstance(plan)} is unbound.`;
  throw new EveError("unbound-role", `${problem} Bind it with EveCreate(plan, roles).`);
}

/** A plan that says nothing of its roles can run without them. */
export function needsRoles(plan: EventValue): boolean {
  return declaresConditions(plan) || plan.schema.constraints.length > 0;
}

function expectConstraints(event: EventValue, subject: string): void {
  const lookup = roleLookup(event);
  const broken = event.schema.constraints.find((constraint) => NOWHERE.truthOf(constraint, lookup) !== TRUE);
  if (!broken) return;
  const problem = `${subject}, ${formatInstance(event)}, breaks its constraint ${String(substituteIn(broken, lookup))}.`;
  throw new EveError("role-conflict", `${problem} Give it other roles.`);
}
