import { EveError, quote } from "../support/errors.js";
import { substituteFact, type Lookup } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";
import type { Rule } from "./derived.js";
import type { FactEffect, NormalEffect } from "./effects.js";
import {
  atomsOf,
  freeVariablesOf,
  normalBodyOf,
  withTruth,
  type NormalAtom,
  type NormalCondition,
  type NormalLiteral,
  type VariableSet,
} from "./normal-form.js";
import { isOutput } from "./output.js";
import type { ActionSchema } from "./schema.js";

/**
 * What an action reads and changes, in terms of its roles. Code that only has to know that much asks here, and so does
 * not depend on the kinds of effect that there are.
 */
export interface Footprint {
  /** All that a step evaluates against the world: its preconditions, and then its `effectConditions`. */
  readonly reads: readonly NormalCondition[];
  /** The conditions that decide which effects take place. Their being false matters as much as their being true. */
  readonly effectConditions: readonly NormalCondition[];
  /** The facts that it may add, and those that it may delete. Variables of `forall` stay in them. */
  readonly adds: readonly Fact[];
  readonly deletes: readonly Fact[];
  /** Both of those, in the order in which they were written. */
  readonly changes: readonly Fact[];
  /** All that it may do to facts, as additions and deletions with their guards. The three lists above sum these up. */
  readonly factEffects: readonly FactEffect[];
  /** Those of the facts that it may add which carry a value. */
  readonly outputs: readonly Fact[];
  /** Every atom of its preconditions, during-conditions and effects. */
  readonly atoms: readonly NormalAtom[];
  /** The free variables of its preconditions and effects. */
  readonly variables: VariableSet;
  /** Whether some effect stands inside a `forall`. */
  readonly hasQuantifiedEffects: boolean;
}

/**
 * What an effect of any kind may do to facts, as additions and deletions. Their conditions have whatever it reads to
 * decide that. The whole footprint follows from this, so a new kind has nothing else to say here.
 */
export function factEffectsOf(effect: NormalEffect): readonly FactEffect[] {
  switch (effect.kind) {
    case "add":
    case "delete":
      return [effect];
  }
}

export function footprintOf({
  preconditions,
  effects,
  during = [],
}: Pick<ActionSchema, "preconditions" | "effects" | "during">): Footprint {
  const factEffects = effects.flatMap(factEffectsOf);
  const atoms = atomsOf([...preconditions, ...during]);
  const variables = freeVariablesOf(preconditions);
  for (const effect of factEffects) {
    const mentioned = [literalOfEffect(effect), ...effect.conditions];
    atomsOf(mentioned, atoms);
    freeVariablesOf(mentioned, variables);
    for (const { variable } of effect.quantifiers) variables.delete(variable.id);
  }

  const effectConditions = factEffects.flatMap(({ conditions }) => conditions);
  const factsOf = (kind: FactEffect["kind"]) =>
    factEffects.filter((effect) => effect.kind === kind).map(({ fact }) => fact);
  return {
    reads: [...preconditions, ...effectConditions],
    effectConditions,
    adds: factsOf("add"),
    deletes: factsOf("delete"),
    changes: factEffects.map(({ fact }) => fact),
    factEffects,
    outputs: factsOf("add").filter(isOutput),
    atoms,
    variables,
    hasQuantifiedEffects: effects.some(({ quantifiers }) => quantifiers.length > 0),
  };
}

/** What is so of an effect's fact after the effect has taken place. */
export function literalOfEffect({ kind, fact }: FactEffect): NormalLiteral {
  return { kind: "literal", fact, positive: kind === "add" };
}

/**
 * All effects of an action, for code that must account for every one of them and knows facts only, such as a
 * translation into another language. It refuses any other kind by name, so that a new kind is never dropped in silence.
 */
export function expectFactEffects(schema: ActionSchema, subject: string): readonly FactEffect[] {
  const kind = otherEffectKindOf(schema);
  if (kind === undefined) return schema.footprint.factEffects;
  throw new EveError("unsupported", `${subject} cannot take the ${quote(kind)} effect of ${quote(schema.name)}.`);
}

const FACT_EFFECT_KINDS: readonly string[] = ["add", "delete"] satisfies FactEffect["kind"][];

/** The kind of the action's first effect that is no plain addition or deletion, if it has one. */
export function otherEffectKindOf({ effects }: ActionSchema): string | undefined {
  return effects.find(({ kind }) => !FACT_EFFECT_KINDS.includes(kind))?.kind;
}

/**
 * The plain facts that some conditions rest on, through any rules, each with the value that helps them to hold.
 * Variables of quantifiers and of rules stay in the facts, where they stand for anything.
 */
export function literalsReadBy(conditions: readonly NormalCondition[], lookup?: Lookup): NormalLiteral[] {
  const literals: NormalLiteral[] = [];
  const enteredRules = new Set<Rule>();
  const enteredNegatedRules = new Set<Rule>();

  function read(atoms: readonly NormalAtom[], values?: Lookup): void {
    for (const atom of atoms) {
      switch (atom.kind) {
        case "literal":
          literals.push(values ? { ...atom, fact: substituteFact(atom.fact, values) } : atom);
          break;
        case "derived": {
          const entered = atom.positive ? enteredRules : enteredNegatedRules;
          if (entered.has(atom.rule)) break;
          entered.add(atom.rule);
          read(atomsOf([withTruth(normalBodyOf(atom.rule), atom.positive)]));
          break;
        }
        case "test":
          break;
      }
    }
  }

  read(atomsOf(conditions), lookup);
  return literals;
}
