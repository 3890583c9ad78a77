import { junction, not } from "../terms/connectives.js";
import { substituteTest, termsOf, type Comparison, type Constraint, type Predicate } from "../terms/constraints.js";
import { substituteFact, type Lookup } from "../terms/construct.js";
import { collectVariables, type Fact, type Var, type VariableId } from "../terms/term.js";
import { quantified, when, type Condition, type Effect } from "./conditions.js";
import { derivedFact, type DerivedFact } from "./derived.js";

/** A condition without parts. */
export type Leaf = Fact | DerivedFact | Comparison | Predicate;

/** Visits each leaf, and tells whether it stands under an even number of negations. Rules are not entered. */
export function forEachLeaf(
  node: Condition | Effect,
  visit: (leaf: Leaf, positive: boolean) => void,
  positive = true,
): void {
  if (node.kind === "not") forEachLeaf(node.operand, visit, !positive);
  else if (node.kind === "and" || node.kind === "or") for (const part of node.parts) forEachLeaf(part, visit, positive);
  else if (node.kind === "exists" || node.kind === "forall") forEachLeaf(node.body, visit, positive);
  else if (node.kind === "when") for (const part of [node.condition, node.effect]) forEachLeaf(part, visit, positive);
  else visit(node, positive);
}

/** The variables that no quantifier inside the node binds. */
export function freeVariables(node: Condition | Effect, found = new Map<VariableId, Var>()): Map<VariableId, Var> {
  if (node.kind === "fact") collectVariables(node, found);
  else if (node.kind === "derived") collectVariables(node.fact, found);
  else if (node.kind === "comparison" || node.kind === "predicate") collectVariables(termsOf(node), found);
  else if (node.kind === "not") freeVariables(node.operand, found);
  else if (node.kind === "and" || node.kind === "or") for (const part of node.parts) freeVariables(part, found);
  else if (node.kind === "when") freeVariables(node.effect, freeVariables(node.condition, found));
  else {
    freeVariables(node.body, found);
    for (const { variable } of node.quantifiers) found.delete(variable.id);
  }
  return found;
}

export function substituteIn<Node extends Condition | Effect>(node: Node, lookup: Lookup): Node;
export function substituteIn(node: Condition | Effect, lookup: Lookup): unknown {
  switch (node.kind) {
    case "fact":
      return substituteFact(node, lookup);
    case "derived":
      return derivedFact(node.rule, substituteFact(node.fact, lookup));
    case "comparison":
    case "predicate":
      return substituteTest(node, lookup);
    case "not":
      return not(substituteIn(node.operand, lookup));
    case "and":
    case "or":
      return junction(
        node.kind,
        node.parts.map((part) => substituteIn(part, lookup)),
      );
    case "when":
      return when(substituteIn(node.condition, lookup), substituteIn(node.effect, lookup));
    default:
      return quantified(node.kind, node.quantifiers, substituteIn(node.body, lookup));
  }
}

/** Whether a condition speaks of values alone. */
export function isConstraint(node: Condition | Effect): node is Constraint {
  if (node.kind === "not") return isConstraint(node.operand);
  if (node.kind === "and" || node.kind === "or") return node.parts.every(isConstraint);
  return node.kind === "comparison" || node.kind === "predicate";
}

/** Splits conditions into as many conjuncts as they have. */
export function conjuncts(conditions: readonly Condition[], found: Condition[] = []): Condition[] {
  for (const condition of conditions) {
    if (condition.kind === "and") conjuncts(condition.parts, found);
    else if (condition.kind === "not" && condition.operand.kind === "not")
      conjuncts([condition.operand.operand], found);
    else if (condition.kind === "not" && condition.operand.kind === "or")
      conjuncts(condition.operand.parts.map(not), found);
    else found.push(condition);
  }
  return found;
}
