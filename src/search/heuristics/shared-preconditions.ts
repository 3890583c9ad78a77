import type { RelaxedTask } from "./relaxed-task.js";

/**
 * What it takes to apply any of some relaxed operators, as sets of propositions of which each operator needs one.
 *
 * First come the single propositions that they all need, and then sets of one predicate with up to `largestSet`
 * members. If a parcel can be unloaded from truck 1 or from truck 2, there is the set
 * `{ in(parcel, 1), in(parcel, 2) }`.
 */
export function sharedPreconditions(
  relaxed: RelaxedTask,
  operators: readonly number[],
  largestSet: number,
): number[][] {
  if (operators.length === 0) return [];
  const { starts, items } = relaxed.preconditions;

  const needs = (operator: number, proposition: number): boolean => {
    for (let at = starts[operator]!; at < starts[operator + 1]!; at++) {
      if (items[at] === proposition) return true;
    }
    return false;
  };

  // Whatever all operators need, the first one does.
  const ofFirst = [...new Set(relaxed.preconditions.at(operators[0]!))];
  const candidates = ofFirst.filter((proposition) => proposition !== relaxed.always);
  const common = candidates.filter((proposition) => operators.every((operator) => needs(operator, proposition)));

  /** The operators' further preconditions of one predicate, unless some operator has none or they are too many. */
  const setOfPredicate = (predicate: number): number[] | undefined => {
    const members = new Set<number>();
    for (const operator of operators) {
      let needsOne = false;
      for (let at = starts[operator]!; at < starts[operator + 1]!; at++) {
        const proposition = items[at]!;
        if (relaxed.predicateOf(proposition) !== predicate || common.includes(proposition)) continue;
        members.add(proposition);
        needsOne = true;
      }
      if (!needsOne || members.size > largestSet) return undefined;
    }
    return [...members];
  };

  const sets = common.map((proposition) => [proposition]);
  const others = candidates.filter((proposition) => !common.includes(proposition));
  for (const predicate of new Set(others.map((proposition) => relaxed.predicateOf(proposition)))) {
    const set = setOfPredicate(predicate);
    if (set) sets.push(set);
  }
  return sets;
}
