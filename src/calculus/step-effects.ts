import type { FactEffect, NormalEffect } from "../model/effects.js";
import type { NormalCondition } from "../model/normal-form.js";
import { roleLookup, type Instance } from "../model/schema.js";
import type { Universe } from "../model/universe.js";
import { substituteFact, type Lookup } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";
import { scoped, type Situation } from "./situation.js";
import { TRUE } from "./truth.js";

/* What one ground step does. Runs, agents and replays all apply a step through `updateOf`. */

/** What a step does to a fully known world. No fact is in both lists. */
export interface Update {
  readonly add: readonly Fact[];
  readonly remove: readonly Fact[];
}

/** An effect with a value for each role and each quantifier. */
export interface EffectInstance<Kind extends NormalEffect = NormalEffect> {
  readonly effect: Kind;
  readonly lookup: Lookup;
}

/** A ground fact that a step adds or deletes if the conditions hold under the lookup. */
export interface GroundFactEffect {
  readonly fact: Fact;
  readonly positive: boolean;
  readonly conditions: readonly NormalCondition[];
  readonly lookup: Lookup;
}

/** Expands the quantifiers of some of a step's effects. */
export function instancesOf<Kind extends NormalEffect>(
  effects: readonly Kind[],
  step: Instance,
  universe: Universe,
): EffectInstance<Kind>[] {
  const roles = roleLookup(step);
  const instances: EffectInstance<Kind>[] = [];
  for (const effect of effects) {
    const { quantifiers } = effect;
    if (quantifiers.length === 0) {
      instances.push({ effect, lookup: roles });
      continue;
    }
    for (const values of universe.combinations(quantifiers)) {
      instances.push({ effect, lookup: scoped(quantifiers, values, roles) });
    }
  }
  return instances;
}

export function groundFactEffect({ kind, fact, conditions }: FactEffect, lookup: Lookup): GroundFactEffect {
  return { fact: substituteFact(fact, lookup), positive: kind === "add", conditions, lookup };
}

/** The footprint of a ground step: every fact that it might add or delete. */
export function groundEffectsOf(step: Instance, universe: Universe): GroundFactEffect[] {
  const instances = instancesOf(step.schema.footprint.factEffects, step, universe);
  return instances.map(({ effect, lookup }) => groundFactEffect(effect, lookup));
}

/** What a step that begins in a fully known situation does to it. A fact that is both added and deleted is added. */
export function updateOf(step: Instance, situation: Situation): Update {
  const added = new Map<string, Fact>();
  const deleted = new Map<string, Fact>();
  for (const { effect, lookup } of instancesOf(step.schema.effects, step, situation.universe)) {
    if (situation.truthOfAll(effect.conditions, lookup) !== TRUE) continue;
    switch (effect.kind) {
      case "add":
      case "delete": {
        const fact = substituteFact(effect.fact, lookup);
        const facts = effect.kind === "add" ? added : deleted;
        facts.set(fact.key, fact);
        break;
      }
      default:
        effect satisfies never;
    }
  }
  const remove = [...deleted.values()].filter((fact) => !added.has(fact.key));
  return { add: [...added.values()], remove };
}
