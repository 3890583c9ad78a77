import type { Condition } from "../../model/conditions.js";
import { forEachLeaf, freeVariables, type Leaf } from "../../model/traverse.js";
import type { Operand } from "../../terms/constraints.js";
import { compound, freshVariable } from "../../terms/construct.js";
import { collectVariables, isVariable, type Term, type Var, type VariableId } from "../../terms/term.js";
import { expressionOf } from "../condition-formulas.js";
import { atom, compare, disjunction, type Body } from "../formula.js";

/*
 * A rule that speaks of what holds at any time need not be tested at each of endlessly many ticks. If it is broken at
 * all, then first at a tick where a fact changes, or where a bound on that time is reached. So to forbid
 * `holds(wet, T), T > 5` it is enough to test the ticks that `turn(T)` lists, and 5 and 6.
 */

/** The leaves of the two sides of a rule. */
interface RuleLeaves {
  readonly conditions: readonly Leaf[];
  readonly conclusions: readonly Leaf[];
}

/** Goals that go through those ticks, for each time of a rule that occurs only in `holds` and in plain bounds. */
export function criticalTickGoals(conditions: readonly Condition[], conclusions: readonly Condition[]): Body {
  const leaves: RuleLeaves = { conditions: leavesOf(conditions), conclusions: leavesOf(conclusions) };
  const times = new Map<VariableId, Var>();
  for (const time of leaves.conditions.map(timeOfHolds)) {
    if (isVariable(time)) times.set(time.id, time);
  }

  // Without an event to look back from, a rule is about what can still be changed.
  const looksBack = leaves.conditions.some((leaf) => leaf.kind === "fact" && leaf.name !== "holds");

  return [...times.values()].flatMap((time) => {
    const bounds = boundsOf(time, leaves);
    // A bound that depends on such a time gives no tick to test.
    const dependsOnTime = (bound: Term) => [...collectVariables(bound).keys()].some((id) => times.has(id));
    if (!bounds || bounds.some(dependsOnTime)) return [];

    const ticksAtBounds = bounds.flatMap((bound) => [bound, compound("+", [bound, 1])]);
    const branches = [[atom("turn", time)], ...ticksAtBounds.map((tick) => [compare(time, "eq", tick)])];
    const now = freshVariable("Now");
    return [disjunction(branches), atom("now", now), compare(time, "gte", looksBack ? 0 : now)];
  });
}

function leavesOf(conditions: readonly Condition[]): Leaf[] {
  const leaves: Leaf[] = [];
  for (const condition of conditions) forEachLeaf(condition, (leaf) => leaves.push(leaf));
  return leaves;
}

function timeOfHolds(leaf: Leaf): Term | undefined {
  return leaf.kind === "fact" && leaf.name === "holds" ? leaf.args[1] : undefined;
}

/** What the conditions compare a time with, or `undefined` if the rule has another use for it besides `holds`. */
function boundsOf(time: Var, { conditions, conclusions }: RuleLeaves): Term[] | undefined {
  const isTime = (operand: Operand | undefined) => isVariable(operand) && operand.id === time.id;
  const usesOutsideHolds = (leaf: Leaf) => freeVariables(leaf).has(time.id) && !isTime(timeOfHolds(leaf));
  if (conclusions.some(usesOutsideHolds)) return undefined;

  const bounds: Term[] = [];
  for (const leaf of conditions.filter(usesOutsideHolds)) {
    if (leaf.kind !== "comparison") return undefined;
    const isExactlyOneSide = isTime(leaf.left) !== isTime(leaf.right);
    if (!isExactlyOneSide) return undefined;
    bounds.push(expressionOf(isTime(leaf.left) ? leaf.right : leaf.left));
  }
  return bounds;
}
