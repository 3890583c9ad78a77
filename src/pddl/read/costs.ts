import { quote } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import type { Fact } from "../../terms/term.js";
import { mistake } from "../../support/source.js";
import { describe, headOf, operands, type Expression, type List } from "../syntax/expression.js";
import { TOTAL_COST } from "./declarations.js";
import type { Scope } from "./scope.js";
import { unsupported } from "./unsupported.js";

/** What one `increase` adds: a number, or a function with its arguments. */
export type CostTerm = number | Fact;

const NUMBER = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/;

export function isNumber(expression: Expression | undefined): boolean {
  return expression?.text !== undefined && NUMBER.test(expression.text);
}

export function isTotalCost(expression: Expression): boolean {
  return expression.text === TOTAL_COST || (headOf(expression) === TOTAL_COST && expression.items!.length === 1);
}

/** Functions serve only as costs, so no number in a task may be negative. */
export function readAmount(expression: Expression): number {
  if (!isNumber(expression)) {
    const remedy = /^\d+,\d+$/.test(expression.text ?? "") ? " Write it without a comma, as in 1200 or 1.5." : "";
    throw mistake(expression, `Expected a number, but found ${describe(expression)}.${remedy}`);
  }
  const amount = Number(expression.text) + 0;
  if (amount < 0) throw unsupported(expression, "Negative costs", "A cost is zero or more.");
  if (amount > Number.MAX_SAFE_INTEGER)
    throw mistake(expression, `A cost is at most ${Number.MAX_SAFE_INTEGER}.`, "too-large");
  return amount;
}

export function readFunctionCall(expression: Expression, scope: Scope): Fact {
  const name = expression.text ?? headOf(expression);
  if (name === undefined) throw mistake(expression, `Expected a function, but found ${describe(expression)}.`);
  if (["+", "-", "*", "/"].includes(name))
    throw unsupported(expression, "Arithmetic expressions", "A cost is a number or one function; increases add up.");
  const { functions } = scope.declarations;
  const signature = functions.get(name);
  if (!signature) {
    const remedy = suggest(name, new Set([TOTAL_COST, ...functions.keys()]));
    throw mistake(expression, `The function ${quote(name)} is not declared in (:functions ...). ${remedy}`);
  }
  return scope.readCall(
    expression.items ? expression : { ...expression, text: undefined, items: [expression] },
    signature,
  );
}

export function readIncrease(increase: List, scope: Scope): CostTerm {
  const [target, amount] = operands(increase, ["(total-cost)", "an amount"], "Check the brackets.");
  if (!isTotalCost(target)) {
    const { name } = readFunctionCall(target, scope);
    throw unsupported(target, "Numeric fluents", `Only (total-cost) can be increased, not ${quote(name)}.`);
  }
  scope.declarations.requirements.need(":action-costs", increase);
  if (isTotalCost(amount)) throw unsupported(amount, "Numeric fluents", "A cost cannot depend on (total-cost).");
  return amount.items || scope.declarations.functions.has(amount.text)
    ? readFunctionCall(amount, scope)
    : readAmount(amount);
}

export function expectCostMetric(metric: List): void {
  const [direction, measure] = operands(metric, ["minimize", "(total-cost)"], "Check the brackets.");
  const wrong = direction.text !== "minimize" ? direction : isTotalCost(measure) ? undefined : measure;
  if (wrong)
    throw unsupported(wrong, `Metrics with ${describe(wrong)}`, "Write (:metric minimize (total-cost)), or none.");
}
