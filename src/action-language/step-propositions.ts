/* Translates a ground step of the planner into effect propositions, so that it can serve as a unit action. */

import { domainProblem } from "../calculus/admissible.js";
import { changesOf, type GroundChange } from "../calculus/changes.js";
import { callOf, formatInstance, roleLookup, type Instance } from "../model/schema.js";
import type { Universe } from "../model/universe.js";
import { EveError } from "../support/errors.js";
import { CaseExpander, type LiteralCases } from "./condition-cases.js";
import { appendTo } from "../support/maps.js";
import type { WrittenEffectProposition } from "./propositions.js";

/** One proposition for each change of a step and each case in which it comes about. False preconditions cause nothing. */
export function propositionsOfStep(step: Instance, universe: Universe): WrittenEffectProposition[] {
  refuseImpossibleRoles(step, universe);

  const expander = new CaseExpander(step, universe);
  const canBegin = preconditionCases(step, expander);
  const changes = changesOf(step, universe);
  const additionsByFact = new Map<string, GroundChange[]>();
  for (const change of changes) {
    if (change.positive) appendTo(additionsByFact, change.fact.key, change);
  }

  const units = [callOf(step)];
  const propositions: WrittenEffectProposition[] = [];
  for (const change of changes) {
    const { fact, positive } = change;
    // Within one step, adding wins over removing. So a removal comes about only if no addition of its fact does.
    const rivals = positive ? [] : (additionsByFact.get(fact.key) ?? []);
    const rivalsFail = rivals.map((rival) => casesWithoutChange(rival, expander));
    const conditionsHold = change.conditions.map((condition) => expander.whenTrue(condition, change.lookup));

    for (const conditions of expander.allOf([canBegin, ...conditionsHold, ...rivalsFail])) {
      propositions.push({ kind: "effect", units, effects: [{ fact, positive }], conditions });
    }
  }
  return propositions;
}

function refuseImpossibleRoles(step: Instance, universe: Universe): void {
  const problem = domainProblem(step, universe);
  if (!problem) return;
  const message = `${formatInstance(step)} can never happen: ${problem}. Pass the facts that give objects their types.`;
  throw new EveError("role-conflict", message);
}

/** The cases in which the constraints and the preconditions of a step all hold. */
function preconditionCases(step: Instance, expander: CaseExpander): LiteralCases {
  const { constraints, preconditions } = step.schema;
  const lookup = roleLookup(step);
  return expander.allOf([...constraints, ...preconditions].map((condition) => expander.whenTrue(condition, lookup)));
}

/** The cases in which some condition of a change is false. An unconditional change has none. */
function casesWithoutChange({ conditions, lookup }: GroundChange, expander: CaseExpander): LiteralCases {
  return expander.anyOf(conditions.map((condition) => expander.whenFalse(condition, lookup)));
}
