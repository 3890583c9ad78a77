/* Translates a ground step of the planner into effect propositions, so that it can serve as a unit action. */

import { domainProblem } from "../calculus/applicability.js";
import { instancesOf, groundFactEffect, type GroundFactEffect } from "../calculus/step-effects.js";
import { expectFactEffects } from "../model/footprint.js";
import { negate } from "../model/normal-form.js";
import { callOf, formatInstance, roleLookup, type Instance } from "../model/schema.js";
import type { Universe } from "../model/universe.js";
import { EveError } from "../support/errors.js";
import { appendTo } from "../support/maps.js";
import { CaseExpander, type LiteralCases } from "./condition-cases.js";
import type { WrittenEffectProposition } from "./propositions.js";

/**
 * One proposition for each change of a step and each case in which it comes about. False preconditions cause nothing.
 */
export function propositionsOfStep(step: Instance, universe: Universe): WrittenEffectProposition[] {
  refuseImpossibleRoles(step, universe);

  const expander = new CaseExpander(step, universe);
  const canBegin = preconditionCases(step, expander);
  const effects = instancesOf(expectFactEffects(step.schema, "The action language"), step, universe);
  const changes = effects.map(({ effect, lookup }) => groundFactEffect(effect, lookup));
  const additionsByFact = new Map<string, GroundFactEffect[]>();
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
    const conditionsHold = change.conditions.map((condition) => expander.casesOf(condition, change.lookup));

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
  const lookup = roleLookup(step);
  return expander.allOf(step.schema.requirements.map((condition) => expander.casesOf(condition, lookup)));
}

/** The cases in which some condition of a change is false. An unconditional change has none. */
function casesWithoutChange({ conditions, lookup }: GroundFactEffect, expander: CaseExpander): LiteralCases {
  return expander.anyOf(conditions.map((condition) => expander.casesOf(negate(condition), lookup)));
}
