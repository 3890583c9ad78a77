import type { Condition } from "../model/conditions.js";
import { roleLookup, type Instance } from "../model/schema.js";
import { someCombination, type Universe } from "../model/universe.js";
import { substituteFact, type Lookup } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";
import { scoped, type Situation } from "./situation.js";
import { TRUE } from "./truth.js";

/** A ground fact that a step adds or removes if the conditions hold under the lookup. */
export interface GroundChange {
  readonly fact: Fact;
  readonly positive: boolean;
  readonly conditions: readonly Condition[];
  readonly lookup: Lookup;
}

/** Everything that a ground step might change. */
export function changesOf(step: Instance, universe: Universe): GroundChange[] {
  const roles = roleLookup(step);
  const changes: GroundChange[] = [];
  for (const { fact, positive, quantifiers, conditions } of step.schema.changes) {
    const add = (lookup: Lookup) => changes.push({ fact: substituteFact(fact, lookup), positive, conditions, lookup });
    if (quantifiers.length === 0) add(roles);
    else {
      const sets = quantifiers.map(({ domain }) => universe.members(domain));
      someCombination(sets, (values) => !add(scoped(quantifiers, [...values], roles)));
    }
  }
  return changes;
}

/** What a step that begins in a fully known situation does to it. A fact that is both added and removed is added. */
export function outcomeOf(step: Instance, situation: Situation): { add: Fact[]; remove: Fact[] } {
  const [add, remove] = [new Map<string, Fact>(), new Map<string, Fact>()];
  for (const { fact, positive, conditions, lookup } of changesOf(step, situation.universe))
    if (situation.truthOfAll(conditions, lookup) === TRUE) (positive ? add : remove).set(fact.key, fact);
  return { add: [...add.values()], remove: [...remove.values()].filter((fact) => !add.has(fact.key)) };
}
