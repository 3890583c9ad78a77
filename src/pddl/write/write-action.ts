import type { Condition } from "../../model/conditions.js";
import { expectFactEffects } from "../../model/footprint.js";
import { declaresConditions } from "../../model/nesting.js";
import { asWritten, normalize } from "../../model/normal-form.js";
import type { EventValue } from "../../model/plan-state.js";
import { writtenConditionsOf } from "../../model/schema.js";
import { conjuncts } from "../../model/traverse.js";
import { quote } from "../../support/errors.js";
import { eq } from "../../terms/constraints.js";
import { evevar } from "../../terms/construct.js";
import { FormulaWriter, variablesOf, type VariableToDeclare } from "./formula-writer.js";
import { domainToEnforce, groupByGuard, type EffectGroup } from "./inventory.js";
import { bracketed, conjunction } from "./pddl-text.js";
import { unwritable } from "./refusal.js";
import type { TaskTranslation } from "./task-translation.js";
import type { UsedSymbols } from "./used-symbols.js";

/**
 * The parts of an action as PDDL. They are joined later, because the other actions decide whether costs are written.
 */
export interface TranslatedAction {
  readonly name: string;
  readonly parameters: readonly string[];
  readonly preconditions: readonly string[];
  readonly effects: readonly string[];
  /** A number, or a function of some parameters. */
  readonly cost: string;
}

export function translateAction(type: EventValue, name: string, translation: TaskTranslation): TranslatedAction {
  const { schema } = type;
  const { symbols } = translation;
  const owner = `the action ${quote(schema.name)}`;
  if (type.body && !declaresConditions(type)) {
    throw unwritable(owner, {
      problem: "it is a plan without conditions of its own",
      remedy: "Give it some with addConditions.",
    });
  }

  const required = conjuncts([...equalitiesOfBoundRoles(type), ...writtenConditionsOf(schema)]);
  const writer = new FormulaWriter(translation, {
    owner,
    tablePrefix: name,
    required: required.map(normalize),
    candidates: translation.valueFlow.candidatesOfRoles(type),
  });
  const { typedList, guards } = writer.declare(parametersOf(type), "role");
  const preconditions = [...guards, ...writer.conditions(required)];

  const effectGroups = groupByGuard(expectFactEffects(schema, "PDDL"));
  const effects = effectGroups.flatMap((group) => writeEffectGroup(group, writer, symbols));
  const cost = writer.cost(schema);
  return { name, parameters: typedList, preconditions, effects, cost };
}

/** A bound role stays a parameter, so that a step has the same arguments in the task and in its PDDL. */
function equalitiesOfBoundRoles({ schema, values }: EventValue): Condition[] {
  return schema.roles.flatMap((role, index) => {
    const value = values[index];
    return value === undefined ? [] : [eq(evevar(role.name), value)];
  });
}

function parametersOf({ schema, values }: EventValue): VariableToDeclare[] {
  return schema.roles.map(({ name, domain }, index) => ({
    id: name,
    name,
    domain: domainToEnforce(domain, values[index]),
  }));
}

/** Writes effects in the form that every planner reads: at most one `forall`, around at most one `when`. */
function writeEffectGroup(group: EffectGroup, writer: FormulaWriter, symbols: UsedSymbols): string[] {
  const { typedList, guards } = writer.declare(variablesOf(group.quantifiers), "variable");
  const conditions = conjuncts(group.conditions.map(asWritten));
  const premises = [...guards, ...writer.conditions(conditions)];
  const literals = group.effects.map(({ kind, fact }) => {
    const atom = writer.fact(fact);
    return kind === "add" ? atom : bracketed("not", atom);
  });
  if (typedList.length === 0 && premises.length === 0) return literals;

  symbols.require(":conditional-effects");
  let effect = conjunction(literals);
  if (premises.length > 0) effect = bracketed("when", conjunction(premises), effect);
  if (typedList.length > 0) effect = bracketed("forall", bracketed(...typedList), effect);
  return [effect];
}

const PART_SEPARATOR = "\n      ";

export function formatAction(action: TranslatedAction, { withCost }: { withCost: boolean }): string {
  const effects = withCost ? [...action.effects, `(increase (total-cost) ${action.cost})`] : action.effects;
  const lines = [
    `:action ${action.name}`,
    `:parameters ${bracketed(...action.parameters)}`,
    `:precondition ${conjunction(action.preconditions, PART_SEPARATOR)}`,
    `:effect ${conjunction(effects, PART_SEPARATOR)}`,
  ];
  return `(${lines.join("\n    ")})`;
}
