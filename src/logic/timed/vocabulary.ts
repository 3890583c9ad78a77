import { stateOf, type ActionType } from "../../objects/create.js";
import type { Condition, Literal } from "../../model/conditions.js";
import { roleIndex, type Instance } from "../../model/schema.js";
import { forEachLeaf } from "../../model/traverse.js";
import type { Vocabulary } from "../../model/vocabulary.js";
import { expectConditions, unknownRole } from "../../model/well-formed.js";
import { not } from "../../terms/connectives.js";
import { compound, freshVariable, toTerm } from "../../terms/construct.js";
import { EveError, describeValue, quote } from "../../support/errors.js";
import { isPlainObject } from "../../support/plain-object.js";
import { isFact, isVariable, type Fact, type Term, type Var } from "../../terms/term.js";

/* What a reactive rule can say. Literals and actions become terms, of which the calculus speaks. */

/** A tick of the clock, or a variable for one. */
export type Time = number | Var<number>;

export const signed = (fact: Term, positive: boolean): Fact => compound(positive ? "pos" : "neg", [fact]);

export function termOfLiteral(literal: Literal, where: string): Fact {
  const given = literal as Partial<Literal> | undefined;
  const fact: unknown = given?.kind === "not" ? given.operand : given;
  if (isFact(fact)) return signed(fact, fact === given);
  throw new EveError("invalid-argument", `${where} needs a fact or not(fact), not ${describeValue(literal)}.`);
}

export function literalOfTerm(term: Term): Literal {
  const { name, args } = term as Fact;
  return name === "pos" ? (args[0] as Fact) : not(args[0] as Fact);
}

export function expectTime(time: unknown, what: string): number {
  if (Number.isSafeInteger(time) && (time as number) >= 0) return time as number;
  throw new EveError("invalid-argument", `${what} must be a whole number from 0 up, not ${describeValue(time)}.`);
}

const timeOf = (time: Time, where: string) => (isVariable(time) ? time : expectTime(time, `The time of ${where}`));

function termOfAction(action: ActionType, roles: Readonly<Record<string, Term>>, where: string): Fact {
  const { schema, values } = stateOf(action, where);
  if (!isPlainObject(roles))
    throw new EveError("invalid-argument", `${where} needs the roles by name, not ${describeValue(roles)}.`);
  const args = values.map((value) => value ?? freshVariable("_"));
  for (const [name, value] of Object.entries(roles)) {
    if (roleIndex(schema, name) < 0) throw unknownRole(name, schema.roles, schema.name);
    args[roleIndex(schema, name)] = toTerm(value, `A role in ${where}`);
  }
  return compound(schema.name, args);
}

/** In a rule: the literal holds at that time. As a conclusion, it is a subgoal. */
export function holds(literal: Literal, time: Time): Fact {
  return compound("holds", [termOfLiteral(literal, "holds()"), timeOf(time, "holds()")]);
}

/** In a rule: the literal was observed at that time. */
export function observed(literal: Literal, time: Time): Fact {
  return compound("observed", [termOfLiteral(literal, "observed()"), timeOf(time, "observed()")]);
}

/** In a rule: the plan has such a step at that time. `roles` gives values or variables to the roles that matter. */
export function planned(action: ActionType, time: Time, roles: Readonly<Record<string, Term>> = {}): Fact {
  return compound("assume_happens", [termOfAction(action, roles, "planned()"), timeOf(time, "planned()")]);
}

/** In a rule: such a step was recorded or is planned at that time. */
export function happens(action: ActionType, time: Time, roles: Readonly<Record<string, Term>> = {}): Fact {
  return compound("happens", [termOfAction(action, roles, "happens()"), timeOf(time, "happens()")]);
}

const RULE_ATOMS = ["holds", "observed", "happens", "assume_happens"];

/** Checks one side of a rule. */
export function expectRule(
  conditions: readonly Condition[],
  types: readonly Instance[],
  vocabulary: Vocabulary,
): readonly Condition[] {
  for (const condition of expectConditions(conditions, "A rule")) {
    forEachLeaf(condition, (leaf) => {
      if (leaf.kind === "comparison" || leaf.kind === "predicate") return;
      const [subject] = leaf.kind === "fact" && RULE_ATOMS.includes(leaf.name) ? leaf.args : [];
      if (!isFact(subject))
        throw new EveError(
          "invalid-definition",
          `${String(leaf)} has no time. In a rule, say holds(fact, time) or observed(fact, time).`,
        );
      if (!(leaf as Fact).name.endsWith("happens")) vocabulary.read([subject.args[0] as Fact], "a rule");
      else if ((leaf as Fact).name !== "happens" && !types.some(({ schema }) => schema.name === subject.name))
        throw new EveError(
          "unknown-action-type",
          `A rule speaks of planning ${quote(subject.name)}, which is not among the actions.`,
        );
    });
  }
  return [...conditions];
}
