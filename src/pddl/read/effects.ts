import { quantified } from "../../model/conditions.js";
import { when, type Effect } from "../../model/effects.js";
import { quote } from "../../support/errors.js";
import { mistake } from "../../support/source.js";
import { junction, not } from "../../terms/connectives.js";
import type { Fact } from "../../terms/term.js";
import { expectBrackets, headOf, operands, type Expression, type List } from "../syntax/expression.js";
import { partsOf, readCondition } from "./conditions.js";
import { readIncrease, type CostTerm } from "./costs.js";
import type { Scope } from "./scope.js";
import { unsupported } from "./unsupported.js";

/** Splits the `:effect` of an action into what it does and what it costs. */
export function readEffects(expression: Expression, scope: Scope): { effects: Effect[]; costs: CostTerm[] } {
  const [effects, costs]: [Effect[], CostTerm[]] = [[], []];
  for (const part of partsOf(expression, "and")) {
    if (isIncrease(part, scope)) costs.push(readIncrease(part, scope));
    else effects.push(readEffect(part, scope));
  }
  return { effects, costs };
}

/** Nothing stops a domain from naming a predicate so. */
function isIncrease(expression: Expression, { declarations }: Scope): expression is List {
  return (
    headOf(expression) === "increase" && (!declarations.predicates.has("increase") || !!expression.items![1]?.items)
  );
}

function readEffect(expression: Expression, scope: Scope): Effect {
  const list = expectBrackets(expression, "an effect");
  if (isIncrease(expression, scope)) {
    readIncrease(list, scope);
    throw unsupported(list, "Conditional and quantified cost increases", "Split the action, or move the increase out.");
  }
  const head = list.items.length === 0 ? "and" : headOf(list);
  if (head === "when" || head === "forall") scope.declarations.requirements.need(":conditional-effects", list);
  switch (head) {
    case "and":
      return junction(
        "and",
        partsOf(list, "and").map((part) => readEffect(part, scope)),
      );
    case "not":
      return not(
        readChangedFact(
          expectBrackets(operands(list, ["one fact"], "Give each a not of its own.")[0], "a fact"),
          scope,
        ),
      );
    case "when": {
      const [condition, effect] = operands(list, ["a condition", "an effect"]);
      return when(readCondition(condition, scope), readEffect(effect, scope));
    }
    case "forall": {
      const [variables, body] = operands(list, ["a list of variables", "one effect"]);
      const { quantifiers, inner } = scope.quantify(variables);
      return quantified("forall", quantifiers, readEffect(body, inner));
    }
    case "imply":
      throw mistake(list, '"imply" makes a condition, and this is an effect. Did you mean "when"?');
    case "or":
    case "exists":
    case "=":
      throw mistake(list, `An effect cannot hold ${quote(head)}. It is a fact, or made with not, and, when or forall.`);
    default:
      return readChangedFact(list, scope);
  }
}

function readChangedFact(list: List, scope: Scope): Fact {
  const fact = scope.readAtom(list);
  if (!scope.declarations.rules.has(fact.name)) return fact;
  throw mistake(list, `${quote(fact.name)} is derived, so no effect can change it. Change what its rule rests on.`);
}
