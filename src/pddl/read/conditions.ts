import { quantified, type Condition } from "../../model/conditions.js";
import { derivedFact, type DerivedFact } from "../../model/derived.js";
import { imply, junction, not } from "../../terms/connectives.js";
import { eq, neq } from "../../terms/constraints.js";
import type { Term } from "../../terms/term.js";
import { mistake, type Place } from "../../support/source.js";
import { expectBrackets, headOf, operands, type Expression, type List } from "../syntax/expression.js";
import type { Scope } from "./scope.js";

/** Is told where each derived fact stands. */
export type DerivedPlaces = Map<DerivedFact, Place>;

/** The parts of nested junctions of one kind, so that a long chain of them adds no depth. `()` is an empty `and`. */
export function partsOf(expression: Expression, kind: "and" | "or", parts: Expression[] = []): Expression[] {
  const { items } = expression;
  if (items && items[0]?.text === kind)
    for (let index = 1; index < items.length; index++) partsOf(items[index]!, kind, parts);
  else if (kind === "or" || items?.length !== 0) parts.push(expression);
  return parts;
}

export function readConjuncts(expression: Expression, scope: Scope): Condition[] {
  return partsOf(expression, "and").map((part) => readCondition(part, scope));
}

export function readCondition(expression: Expression, scope: Scope, places?: DerivedPlaces): Condition {
  const list = expectBrackets(expression, "a condition");
  const { requirements, rules } = scope.declarations;
  const head = list.items.length === 0 ? "and" : headOf(list);
  switch (head) {
    case "and":
    case "or":
      if (head === "or") requirements.need(":disjunctive-preconditions", list);
      return junction(
        head,
        partsOf(list, head).map((part) => readCondition(part, scope, places)),
      );
    case "not": {
      const [operand] = operands(list, ["one condition"]);
      if (operand.items && headOf(operand) === "=") return neq(...readSides(operand, scope));
      requirements.need(":negative-preconditions", list);
      return not(readCondition(operand, scope, places));
    }
    case "imply": {
      requirements.need(":disjunctive-preconditions", list);
      const [premise, conclusion] = operands(list, ["a premise", "a conclusion"]);
      return imply(readCondition(premise, scope, places), readCondition(conclusion, scope, places));
    }
    case "exists":
    case "forall": {
      requirements.need(head === "exists" ? ":existential-preconditions" : ":universal-preconditions", list);
      const [variables, body] = operands(list, ["a list of variables", "one condition"]);
      const { quantifiers, inner } = scope.quantify(variables);
      return quantified(head, quantifiers, readCondition(body, inner, places));
    }
    case "=":
      return eq(...readSides(list, scope));
    case "when":
      throw mistake(list, '"when" makes an effect, and this is a condition. Did you mean "imply"?');
    default: {
      const fact = scope.readAtom(list);
      const rule = rules.get(fact.name);
      if (!rule) return fact;
      const derived = derivedFact(rule, fact);
      places?.set(derived, list);
      return derived;
    }
  }
}

function readSides(equality: List, scope: Scope): [Term, Term] {
  const sides = operands(equality, ["a left side", "a right side"], "Compare two at a time.");
  // A function on either side is the better clue than the number that it is compared with.
  for (const side of sides) if (side.items) scope.readTerm(side);
  scope.declarations.requirements.need(":equality", equality);
  return [scope.readTerm(sides[0]), scope.readTerm(sides[1])];
}
