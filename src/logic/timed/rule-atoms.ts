import type { Literal } from "../../model/conditions.js";
import { roleIndex } from "../../model/schema.js";
import { unknownRole } from "../../model/well-formed.js";
import { stateOf, type ActionType } from "../../objects/create.js";
import { EveError, describeValue } from "../../support/errors.js";
import { isPlainObject } from "../../support/plain-object.js";
import { compound, freshVariable, toTerm } from "../../terms/construct.js";
import { isVariable, type Fact, type Term, type Var } from "../../terms/term.js";
import { ASSUME_HAPPENS } from "./calculus.js";
import { literalTerm, readLiteral } from "./literal-terms.js";

/* What a reactive rule can say. Each function makes an atom of the calculus, with a literal or an action as a term. */

/** A tick of the clock, or a variable for one. */
export type Time = number | Var<number>;

/** Returns a time if it is a tick. `what` names it in an error. */
export function expectTime(time: unknown, what: string): number {
  if (Number.isSafeInteger(time) && (time as number) >= 0) return time as number;
  throw new EveError("invalid-argument", `${what} must be a whole number from 0 up, not ${describeValue(time)}.`);
}

function timeTerm(time: Time, where: string): Term {
  return isVariable(time) ? time : expectTime(time, `The time of ${where}`);
}

/** An action as a term. A role that neither the type nor `roles` gives a value stands for anything. */
function actionTerm(action: ActionType, roles: Readonly<Record<string, Term>>, where: string): Fact {
  const { schema, values } = stateOf(action, where);
  if (!isPlainObject(roles)) {
    throw new EveError("invalid-argument", `${where} needs the roles by name, not ${describeValue(roles)}.`);
  }

  const args = values.map((value) => value ?? freshVariable("_"));
  for (const [name, value] of Object.entries(roles)) {
    const index = roleIndex(schema, name);
    if (index < 0) throw unknownRole(name, schema.roles, schema.name);
    args[index] = toTerm(value, `A role in ${where}`);
  }
  return compound(schema.name, args);
}

/** In a rule: the literal holds at that time. As a conclusion, it is a subgoal. */
export function holds(literal: Literal, time: Time): Fact {
  return compound("holds", [literalTerm(readLiteral(literal, "holds()")), timeTerm(time, "holds()")]);
}

/** In a rule: the literal was observed at that time. */
export function observed(literal: Literal, time: Time): Fact {
  return compound("observed", [literalTerm(readLiteral(literal, "observed()")), timeTerm(time, "observed()")]);
}

/** In a rule: the plan has such a step at that time. `roles` gives values or variables to the roles that matter. */
export function planned(action: ActionType, time: Time, roles: Readonly<Record<string, Term>> = {}): Fact {
  return compound(ASSUME_HAPPENS, [actionTerm(action, roles, "planned()"), timeTerm(time, "planned()")]);
}

/** In a rule: such a step was recorded or is planned at that time. */
export function happens(action: ActionType, time: Time, roles: Readonly<Record<string, Term>> = {}): Fact {
  return compound("happens", [actionTerm(action, roles, "happens()"), timeTerm(time, "happens()")]);
}
