import { quantified } from "../../model/conditions.js";
import { when, type Effect } from "../../model/effects.js";
import { quote } from "../../support/errors.js";
import { sourceError } from "../../support/source.js";
import { junction, not } from "../../terms/connectives.js";
import type { Fact } from "../../terms/term.js";
import { expectBrackets, headOf, operands, type List, type SExpression } from "../syntax/expression.js";
import type { NameScope } from "./name-scope.js";
import { connectiveOf, flatten, readCondition } from "./read-conditions.js";
import { readIncrease, type CostTerm } from "./read-costs.js";
import { unsupported } from "./unsupported.js";

/* Reads effects into the written form of the model, just as a user could have built them in TypeScript. */

export interface EffectsAndCosts {
  readonly effects: readonly Effect[];
  readonly costs: readonly CostTerm[];
}

/** Splits the `:effect` of an action into what it does and what it costs. */
export function readEffects(expression: SExpression, scope: NameScope): EffectsAndCosts {
  const effects: Effect[] = [];
  const costs: CostTerm[] = [];
  for (const part of flatten(expression, "and")) {
    if (part.items && isCostIncrease(part, scope)) costs.push(readIncrease(part, scope));
    else effects.push(readEffect(part, scope));
  }
  return { effects, costs };
}

/** A domain may also name a predicate "increase". Then only a list as the first argument shows that a cost is meant. */
function isCostIncrease(list: List, { declarations }: NameScope): boolean {
  if (headOf(list) !== "increase") return false;
  return !declarations.predicates.has("increase") || list.items[1]?.items !== undefined;
}

function readEffect(expression: SExpression, scope: NameScope): Effect {
  const list = expectBrackets(expression, "an effect");
  if (isCostIncrease(list, scope)) {
    // A mistake inside the increase is reported before its being in the wrong place.
    readIncrease(list, scope);
    throw unsupported(list, "Conditional and quantified cost increases", "Split the action, or move the increase out.");
  }

  const { requirements } = scope.declarations;
  const head = connectiveOf(list);
  switch (head) {
    case "and": {
      const parts = flatten(list, "and").map((part) => readEffect(part, scope));
      return junction("and", parts);
    }
    case "not": {
      const [operand] = operands(list, ["one fact"], "Give each a not of its own.");
      const atom = expectBrackets(operand, "a fact");
      return not(readChangedFact(atom, scope));
    }
    case "when": {
      requirements.need(":conditional-effects", list);
      const [condition, effect] = operands(list, ["a condition", "an effect"]);
      return when(readCondition(condition, scope), readEffect(effect, scope));
    }
    case "forall": {
      requirements.need(":conditional-effects", list);
      const [variables, body] = operands(list, ["a list of variables", "one effect"]);
      const { quantifiers, inner } = scope.quantify(variables);
      return quantified("forall", quantifiers, readEffect(body, inner));
    }
    case "imply":
      throw sourceError(list, '"imply" makes a condition, and this is an effect. Did you mean "when"?');
    case "or":
    case "exists":
    case "=":
      throw sourceError(
        list,
        `An effect cannot hold ${quote(head)}. It is a fact, or made with not, and, when or forall.`,
      );
    case undefined:
    default:
      return readChangedFact(list, scope);
  }
}

function readChangedFact(atom: List, scope: NameScope): Fact {
  const fact = scope.readAtom(atom);
  if (!scope.declarations.rules.has(fact.name)) return fact;
  throw sourceError(atom, `${quote(fact.name)} is derived, so no effect can change it. Change what its rule rests on.`);
}
