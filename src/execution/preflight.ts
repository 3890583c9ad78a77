import { Situation } from "../calculus/situation.js";
import { TRUE } from "../calculus/truth.js";
import { FactSet } from "../model/fact-set.js";
import type { FlatPlan } from "../model/flat-plan.js";
import { expectBound, needsRoles } from "../model/nesting.js";
import { normalize } from "../model/normal-form.js";
import type { EventValue } from "../model/plan-state.js";
import { formatInstance, roleLookup } from "../model/schema.js";
import { substituteIn } from "../model/traverse.js";
import { EveError, quote } from "../support/errors.js";

/** Constraints speak of values alone, so any situation decides them. */
const EMPTY_WORLD = Situation.of(new FactSet());

/** Refuses, before any step has done anything, a plan that is known not to be runnable. */
export function preflight({ nodes }: FlatPlan, { hasKnowledgeBase }: { hasKnowledgeBase: boolean }): void {
  for (let node = 0; node < nodes.length; node++) {
    const step = nodes[node]!;
    const { kind, event, optional } = step;
    if (kind === "action" || needsRoles(event)) expectBound(step);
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
  if (unbound) {
    const problem = `The role ${quote(unbound.name)} of the plan ${formatInstance(plan)} is unbound.`;
    throw new EveError("unbound-role", `${problem} Bind it with EveCreate(plan, roles).`);
  }
  expectConstraints(plan, "The plan");
}

function expectConstraints(event: EventValue, subject: string): void {
  const lookup = roleLookup(event);
  const broken = event.schema.constraints.find(
    (constraint) => EMPTY_WORLD.truthOf(normalize(constraint), lookup) !== TRUE,
  );
  if (!broken) return;
  const problem = `${subject}, ${formatInstance(event)}, breaks its constraint ${String(substituteIn(broken, lookup))}.`;
  throw new EveError("role-conflict", `${problem} Give it other roles.`);
}

/** Refuses a plan whose rollback would leave out something that its author expects. */
export function preflightRollback(plan: EventValue, { nodes }: FlatPlan): void {
  if (nodes.some(({ event }) => event.schema.isPassive)) {
    const problem = "A part of a split plan cannot take rollback, because the other parts would not be undone first.";
    throw new EveError("unsupported", `${problem} Run the whole plan, on workers if need be.`);
  }
  const events = [plan, ...nodes.map(({ event }) => event)];
  const compensatedPlan = events.find(({ body, schema }) => body && schema.compensate);
  if (!compensatedPlan) return;
  const problem = `The plan ${quote(compensatedPlan.schema.name)} has a method compensate.`;
  throw new EveError("unsupported", `${problem} A plan is undone by its steps, so give those the compensations.`);
}
