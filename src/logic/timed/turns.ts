import type { Condition } from "../../model/conditions.js";
import { forEachLeaf, freeVariables, type Leaf } from "../../model/traverse.js";
import type { Operand } from "../../terms/constraints.js";
import { compound, freshVariable } from "../../terms/construct.js";
import { isVariable, type Var, type VariableId } from "../../terms/term.js";
import { atom, compare, disjunction, expressionOf, type Body } from "../formula.js";

/**
 * A rule that speaks of what holds at any time need not be tested at each of endlessly many ticks. If it is broken at
 * all, then first at a tick where a fact changes or a bound on that time is reached. This gives goals that go through
 * those ticks, for each time that occurs only in `holds` and in such bounds.
 */
export function turnsOf(conditions: readonly Condition[], conclusions: readonly Condition[]): Body {
  const leavesOf = (list: readonly Condition[], leaves: Leaf[] = []) => {
    for (const condition of list) forEachLeaf(condition, (leaf) => leaves.push(leaf));
    return leaves;
  };
  const [before, after] = [leavesOf(conditions), leavesOf(conclusions)];
  const timeOf = (leaf: Leaf) => (leaf.kind === "fact" && leaf.name === "holds" ? leaf.args[1] : undefined);
  const times = new Map<VariableId, Var>();
  for (const time of before.map(timeOf)) if (isVariable(time)) times.set(time.id, time);
  return [...times.values()].flatMap((time) => {
    const is = (operand: Operand | undefined) => isVariable(operand) && operand.id === time.id;
    const others = (leaves: readonly Leaf[]) =>
      leaves.filter((leaf) => freeVariables(leaf).has(time.id) && !is(timeOf(leaf)));
    const bounds = others(before).map((leaf) => {
      if (leaf.kind !== "comparison" || is(leaf.left) === is(leaf.right)) return undefined;
      const bound = expressionOf(is(leaf.left) ? leaf.right : leaf.left);
      return [...freeVariables(compound("bound", [bound])).keys()].some((id) => times.has(id)) ? undefined : bound;
    });
    if (others(after).length > 0 || bounds.includes(undefined)) return [];
    const atBounds = bounds.flatMap((bound) =>
      [bound!, compound("+", [bound!, 1])].map((it) => [compare(time, "eq", it)]),
    );
    // Without an event to look back from, a rule is about what can still be changed.
    const looksBack = before.some((leaf) => leaf.kind === "fact" && leaf.name !== "holds");
    const now = freshVariable("Now");
    return [
      disjunction([[atom("turn", time)], ...atBounds]),
      atom("now", now),
      compare(time, "gte", looksBack ? 0 : now),
    ];
  });
}
