import { junction, not } from "../../terms/connectives.js";
import { comparison, isArithmetic, plus, termsOf, type Constraint } from "../../terms/constraints.js";
import { OPPOSITE, type PostedConstraint } from "../../terms/linear.js";
import { ConstraintStore } from "../../terms/store.js";
import { collectVariables, type Var } from "../../terms/term.js";
import { IntegerSet, type ValueSet } from "../../terms/value-set.js";

/* The form in which an answer states its constraints. They must say all that the store knew, domains included. */

/** The values that are left for a variable of an answer. */
export interface VariableDomain {
  readonly variable: Var;
  readonly domain: ValueSet;
}

/** The domains as constraints, and then those of the given constraints that say more, each once. */
export function answerConstraints(given: readonly Constraint[], domains: readonly VariableDomain[]): Constraint[] {
  const constraints = [...domains.flatMap(describeDomain), ...withoutEntailed(given, domains)];

  // Where nothing else shows that a variable is an integer, `X + 0 #= X` does.
  const knownIntegers = new Set(constraints.flatMap(integersIn));
  for (const { variable, domain } of domains) {
    if (!(domain instanceof IntegerSet) || knownIntegers.has(variable)) continue;
    constraints.push(comparison("eq", plus(variable as Var<number>, 0), variable));
  }

  const byText = new Map(constraints.map((constraint) => [String(constraint), constraint]));
  return [...byText.values()];
}

/**
 * A constraint or its negation, with the negation pushed in to the leaves. Its variables are integers wherever it
 * orders them, so the negation of an order is the opposite order.
 */
export function withNegationInside({ constraint, positive }: PostedConstraint): Constraint {
  switch (constraint.kind) {
    case "not":
      return withNegationInside({ constraint: constraint.operand, positive: !positive });
    case "and":
    case "or": {
      const parts = constraint.parts.map((part) => withNegationInside({ constraint: part, positive }));
      if (parts.length === 1) return parts[0]!;
      const isConjunction = (constraint.kind === "and") === positive;
      return junction(isConjunction ? "and" : "or", parts);
    }
    case "predicate":
      return positive ? constraint : not(constraint);
    case "comparison":
      return positive ? constraint : comparison(OPPOSITE[constraint.operator], constraint.left, constraint.right);
  }
}

/** The variables that a constraint says are numbers. */
export function integersIn(constraint: Constraint): Var[] {
  switch (constraint.kind) {
    case "not":
      return integersIn(constraint.operand);
    case "and":
    case "or":
      return constraint.parts.flatMap(integersIn);
    case "predicate":
      return [];
    case "comparison": {
      const { operator, left, right } = constraint;
      const isOrder = operator !== "eq" && operator !== "neq";
      const isNumeric = isOrder || isArithmetic(left) || isArithmetic(right);
      return isNumeric ? [...collectVariables(termsOf(constraint)).values()] : [];
    }
  }
}

function describeDomain({ variable, domain }: VariableDomain): Constraint[] {
  if (domain instanceof IntegerSet) return describeIntegers(variable, domain);
  const equations = [...domain].map((value) => comparison("eq", variable, value));
  return [junction("or", equations)];
}

/** The bounds of a set of integers, and then each gap between its intervals. */
function describeIntegers(variable: Var, { min, max, intervals }: IntegerSet): Constraint[] {
  const constraints: Constraint[] = [];
  if (min > -Infinity) constraints.push(comparison("gte", variable, min));
  if (max < Infinity) constraints.push(comparison("lte", variable, max));
  const hasBound = constraints.length > 0;

  for (let index = 1; index < intervals.length; index++) {
    const [, beforeGap] = intervals[index - 1]!;
    const [afterGap] = intervals[index]!;
    // Without a bound, an inequality would not say that the variable is an integer.
    if (hasBound && afterGap === beforeGap + 2) {
      constraints.push(comparison("neq", variable, beforeGap + 1));
    } else {
      const sides = [comparison("lte", variable, beforeGap), comparison("gte", variable, afterGap)];
      constraints.push(junction("or", sides));
    }
  }
  return constraints;
}

/** Drops the constraints that hold throughout the domains. */
function withoutEntailed(constraints: readonly Constraint[], domains: readonly VariableDomain[]): Constraint[] {
  const store = new ConstraintStore();
  for (const { variable, domain } of domains) store.restrict(variable, domain);

  return constraints.filter((constraint) => {
    const mark = store.mark();
    const canFail = store.post(constraint, false);
    store.undo(mark);
    return canFail;
  });
}
