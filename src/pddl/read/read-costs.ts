import { quote } from "../../support/errors.js";
import { sourceError } from "../../support/source.js";
import { suggest } from "../../support/suggest.js";
import type { Fact } from "../../terms/term.js";
import { describe, headOf, operands, type List, type SExpression } from "../syntax/expression.js";
import { TOTAL_COST } from "../syntax/keywords.js";
import type { NameScope } from "./name-scope.js";
import { unsupported } from "./unsupported.js";

/* Reads the numbers and functions of `:action-costs`. Any other use of numbers is refused by name. */

/** What one `increase` adds: a number, or a function with its arguments. */
export type CostTerm = number | Fact;

const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/;
const NUMBER_WITH_COMMA = /^\d+,\d+$/;
const ARITHMETIC_OPERATORS = ["+", "-", "*", "/"];

export function isNumber(expression: SExpression | undefined): boolean {
  return expression?.text !== undefined && NUMBER.test(expression.text);
}

/** Whether this is `(total-cost)`, with or without its brackets. */
export function isTotalCost(expression: SExpression): boolean {
  if (!expression.items) return expression.text === TOTAL_COST;
  return headOf(expression) === TOTAL_COST && expression.items.length === 1;
}

/** Reads a number. Functions serve only as costs, so no number in a task may be negative. */
export function readAmount(expression: SExpression): number {
  if (!isNumber(expression)) {
    const hasComma = NUMBER_WITH_COMMA.test(expression.text ?? "");
    const remedy = hasComma ? " Write it without a comma, as in 1200 or 1.5." : "";
    throw sourceError(expression, `Expected a number, but found ${describe(expression)}.${remedy}`);
  }

  // Adding 0 turns -0 into 0.
  const amount = Number(expression.text) + 0;
  if (amount < 0) throw unsupported(expression, "Negative costs", "A cost is zero or more.");
  if (amount > Number.MAX_SAFE_INTEGER) {
    throw sourceError(expression, `A cost is at most ${Number.MAX_SAFE_INTEGER}.`, "too-large");
  }
  return amount;
}

/** Reads a function with its arguments. One that has none may be written without brackets. */
export function readFunctionCall(expression: SExpression, scope: NameScope): Fact {
  const name = expression.text ?? headOf(expression);
  if (name === undefined) throw sourceError(expression, `Expected a function, but found ${describe(expression)}.`);
  if (ARITHMETIC_OPERATORS.includes(name)) {
    throw unsupported(expression, "Arithmetic expressions", "A cost is a number or one function; increases add up.");
  }

  const { functions } = scope.declarations;
  const signature = functions.get(name);
  if (!signature) {
    const remedy = suggest(name, new Set([TOTAL_COST, ...functions.keys()]));
    throw sourceError(expression, `The function ${quote(name)} is not declared in (:functions ...). ${remedy}`);
  }

  const call: List = expression.items ? expression : { ...expression, text: undefined, items: [expression] };
  return scope.readCall(call, signature);
}

/** Reads `(increase (total-cost) AMOUNT)`. */
export function readIncrease(increase: List, scope: NameScope): CostTerm {
  const [target, amount] = operands(increase, ["(total-cost)", "an amount"], "Check the brackets.");
  if (!isTotalCost(target)) {
    const { name } = readFunctionCall(target, scope);
    throw unsupported(target, "Numeric fluents", `Only (total-cost) can be increased, not ${quote(name)}.`);
  }

  const { requirements, functions } = scope.declarations;
  requirements.need(":action-costs", increase);
  if (isTotalCost(amount)) throw unsupported(amount, "Numeric fluents", "A cost cannot depend on (total-cost).");
  const isCall = amount.items !== undefined || functions.has(amount.text);
  return isCall ? readFunctionCall(amount, scope) : readAmount(amount);
}

/** Refuses every metric but `(:metric minimize (total-cost))`. */
export function expectCostMetric(metric: List): void {
  const [direction, measure] = operands(metric, ["minimize", "(total-cost)"], "Check the brackets.");
  if (direction.text !== "minimize") throw unsupportedMetric(direction);
  if (!isTotalCost(measure)) throw unsupportedMetric(measure);
}

function unsupportedMetric(part: SExpression): Error {
  return unsupported(part, `Metrics with ${describe(part)}`, "Write (:metric minimize (total-cost)), or none.");
}
