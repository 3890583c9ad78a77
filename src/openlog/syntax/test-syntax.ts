/*
 * The words and operators of a program's text. A test is written as in Pascal, with `and`, `or` and `<>`. It is
 * rewritten into the syntax of a logic program, so that the logic reader can turn it into a body.
 */

import type { Body } from "../../logic/formula.js";
import { FUNCTIONS } from "../../logic/proof/arithmetic.js";
import { atomOf, bodyOf } from "../../logic/text/bodies.js";
import { ARITHMETIC, infix, type TermExpression, type Operators } from "../../logic/text/expressions.js";
import type { Fact } from "../../terms/term.js";

/** The words that cannot name a procedure, an action or a predicate. */
export const KEYWORDS = new Set("proc begin end if then else while do par nil and or not".split(" "));

/** The priority of `=` and the other relations. As in Prolog, an operator of lower priority binds tighter. */
export const RELATION_PRIORITY = 700;

/** The operators of tests, clauses and arguments. */
export const OPERATORS: Operators = {
  infix: new Map([
    ...ARITHMETIC.infix,
    ...infix(["<>", "!=", "==", "in"], RELATION_PRIORITY, "none"),
    ...infix([".."], 550, "none"),
    ...infix(["and"], 920, "flat"),
    ...infix(["or"], 940, "flat"),
    ...infix([","], 1000, "flat"),
  ]),
  prefix: new Map([...ARITHMETIC.prefix, ["not", 900], ["\\+", 900]]),
  // Any other word between two terms is a relation, as in "Block is_higher_than Level".
  relation: (word) => (KEYWORDS.has(word) ? undefined : RELATION_PRIORITY),
};

const CONNECTIVES = new Set(["and", "or", "not", ",", "\\+"]);

/** Each spelling of "equals" and "differs", with the one that a logic program uses. */
const EQUALITY_SIGNS = new Map([
  ["=", "="],
  ["==", "="],
  ["\\=", "\\="],
  ["<>", "\\="],
  ["!=", "\\="],
]);

/** The body that an expression stands for as a test. */
export function testBodyOf(expression: TermExpression): Body {
  return bodyOf(toLogicSyntax(expression));
}

/** The atom that an expression stands for as the head of a clause. It may be written infix. */
export function clauseHeadOf(expression: TermExpression): Fact {
  return atomOf(toLogicSyntax(expression), "The head of a clause");
}

function toLogicSyntax(expression: TermExpression): TermExpression {
  const { kind, name, parts, quoted } = expression;
  if (quoted || (kind !== "operation" && kind !== "call")) return expression;

  if (CONNECTIVES.has(name)) {
    return { ...expression, kind: name === "not" ? "call" : "operation", parts: parts.map(toLogicSyntax) };
  }
  if (kind === "call") return expression;

  const isInfixPredicate = !OPERATORS.infix.has(name) && parts.length === 2;
  if (isInfixPredicate) return { ...expression, kind: "call" };

  const sign = EQUALITY_SIGNS.get(name);
  if (sign === undefined) return expression;
  // In a logic program, "=" unifies and "#=" calculates. A test has one sign for both.
  return { ...expression, name: parts.some(isCalculation) ? `#${sign}` : sign };
}

function isCalculation({ kind, name, parts }: TermExpression): boolean {
  return kind === "operation" && FUNCTIONS[parts.length]?.has(name) === true;
}
