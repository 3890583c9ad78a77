import { writeAtom } from "../logic/text/write.js";
import { stateOf, type ActionType } from "../objects/create.js";
import type { Literal } from "../model/conditions.js";
import { callOf, formatInstance } from "../model/schema.js";
import { compound } from "../terms/construct.js";
import { EveError, describeValue, expectList, expectName } from "../support/errors.js";
import { toSource } from "../support/input.js";
import { closest } from "../support/suggest.js";
import { isFact, isGround, type Fact } from "../terms/term.js";
import type { Names, Signed } from "./description.js";
import { readUnit } from "./read.js";

/* Checks what a caller says of fluents and actions. */

/** One action: a name, a name with arguments as a fact or as text such as `"move(a)"`, or a step with all of its roles bound. */
export type UnitAction = string | Fact | ActionType;

/** Actions that happen at once. A single one needs no list. */
export type CompoundAction = UnitAction | readonly UnitAction[];

export function expectGround(fact: unknown, what: string): Fact {
  if (isFact(fact) && isGround(fact)) return fact;
  throw new EveError(
    "invalid-argument",
    `${what} must be a fact without variables, such as fluent("open")(), not ${describeValue(fact)}.`,
  );
}

export function signedOf(literals: Literal | readonly Literal[], what: string): Signed[] {
  return [literals].flat().map((literal) => {
    const isNegated = (literal as Partial<Literal> | undefined)?.kind === "not" && "operand" in literal;
    return { fact: expectGround(isNegated ? literal.operand : literal, what), positive: !isNegated };
  });
}

export function unitsOf(action: CompoundAction): Fact[] {
  return [action].flat().map((unit) => {
    if (typeof unit === "string" && unit.includes("(")) return readUnit(toSource(unit, "action"));
    if (typeof unit === "string") return compound(expectName(unit, "An action's name"), []);
    if (isFact(unit)) return expectGround(unit, "An action");
    const step = stateOf(unit, "An action that is no name");
    if (!step.values.includes(undefined)) return callOf(step);
    throw new EveError(
      "unbound-role",
      `${formatInstance(step)} needs a value for each role. Bind them with EveCreate(type, roles).`,
    );
  });
}

/** The number of an action that the description must know. */
export function expectKnown(unit: Fact, units: Names): number {
  const number = units.find(unit);
  if (number !== undefined) return number;
  throw new EveError(
    "unknown-action-type",
    `The domain says nothing of ${writeAtom(unit)}.${hint(unit, units.atoms) || " Add it first, or let time pass with []."}`,
  );
}

export function hint(atom: Fact, known: readonly Fact[]): string {
  const spell = (it: Fact) => writeAtom(it).replaceAll("'", "");
  const like = closest(spell(atom), known.map(spell));
  return like === undefined ? "" : ` Did you mean ${like}?`;
}

export function sequenceOf(sequence: readonly CompoundAction[]): Fact[][] {
  return expectList(sequence, "A sequence of actions").map(unitsOf);
}
