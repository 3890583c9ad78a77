/* Checks the fluents and actions that a caller gives in code, and turns each of their forms into facts. */

import { writeAtom } from "../logic/text/write.js";
import type { Literal } from "../model/conditions.js";
import { callOf, formatInstance } from "../model/schema.js";
import { stateOf, type ActionType } from "../objects/create.js";
import { EveError, describeValue, expectList, expectName } from "../support/errors.js";
import { toSource } from "../support/input.js";
import { closest } from "../support/suggest.js";
import { compound } from "../terms/construct.js";
import { isFact, isGround, type Fact } from "../terms/term.js";
import type { NameNumbering } from "./name-numbering.js";
import { readUnitAction } from "./proposition-reader.js";
import type { WrittenFluentLiteral } from "./propositions.js";

/**
 * One action: a name, a name with arguments as a fact or as text such as `"move(a)"`, or a step with all of its roles
 * bound.
 */
export type UnitAction = string | Fact | ActionType;

/** Actions that happen at once. A single one needs no list. */
export type CompoundAction = UnitAction | readonly UnitAction[];

/** Returns the value if it is a fact without variables. `what` names it in the error. */
export function expectGround(value: unknown, what: string): Fact {
  if (isFact(value) && isGround(value)) return value;
  throw new EveError(
    "invalid-argument",
    `${what} must be a fact without variables, such as fluent("open")(), not ${describeValue(value)}.`,
  );
}

/** One literal or several, each as a fact and a sign. `what` names them in an error. */
export function fluentLiteralsOf(literals: Literal | readonly Literal[], what: string): WrittenFluentLiteral[] {
  return [literals].flat().map((literal) => {
    const isNegated = (literal as Partial<Literal> | undefined)?.kind === "not" && "operand" in literal;
    const fact = expectGround(isNegated ? literal.operand : literal, what);
    return { fact, positive: !isNegated };
  });
}

/** The unit actions that happen at once in an action. */
export function unitsOf(action: CompoundAction): Fact[] {
  return [action].flat().map(atomOfUnit);
}

/** The unit actions of each action in a sequence. */
export function sequenceOf(sequence: readonly CompoundAction[]): Fact[][] {
  return expectList(sequence, "A sequence of actions").map(unitsOf);
}

function atomOfUnit(unit: UnitAction): Fact {
  if (typeof unit === "string") {
    const hasArguments = unit.includes("(");
    return hasArguments ? readUnitAction(toSource(unit, "action")) : compound(expectName(unit, "An action's name"), []);
  }
  if (isFact(unit)) return expectGround(unit, "An action");

  const step = stateOf(unit, "An action that is no name");
  if (step.values.includes(undefined)) {
    const problem = `${formatInstance(step)} needs a value for each role. Bind them with EveCreate(type, roles).`;
    throw new EveError("unbound-role", problem);
  }
  return callOf(step);
}

/** The number of a unit action. It throws if the description has never met it. */
export function expectKnownUnit(unit: Fact, units: NameNumbering): number {
  const number = units.find(unit, "exact");
  if (number !== undefined) return number;

  const remedy = suggestAtom(unit, units.atoms) || " Add it first, or let time pass with [].";
  throw new EveError("unknown-action-type", `The domain says nothing of ${writeAtom(unit)}.${remedy}`);
}

/** A sentence to append to a message, which names the known atom that this one looks like. It is empty if none does. */
export function suggestAtom(atom: Fact, known: readonly Fact[]): string {
  const meant = closest(unquotedTextOf(atom), known.map(unquotedTextOf));
  return meant === undefined ? "" : ` Did you mean ${meant}?`;
}

function unquotedTextOf(atom: Fact): string {
  return writeAtom(atom).replaceAll("'", "");
}
