import { isValueList } from "../../model/domain.js";
import type { Instance } from "../../model/schema.js";
import { forEachLeaf } from "../../model/traverse.js";
import { isArithmetic } from "../../terms/constraints.js";
import { isGround, isVariable } from "../../terms/term.js";

/* What can be told of a grounding's size from the actions alone. */

const WIDEST_GROUNDED_RANGE = 2000;

/** Whether a role's range is so wide that only the lifted search should take it on. */
export function hasWideRange(types: readonly Instance[]): boolean {
  return types.some(({ schema, values }) =>
    schema.roles.some(({ domain }, index) => {
      if (!domain || values[index] !== undefined || isValueList(domain) || domain.kind !== "range") return false;
      return domain.max - domain.min >= WIDEST_GROUNDED_RANGE;
    }),
  );
}

/** Whether actions can make values that the start does not hold: by a wide range, by arithmetic, or by nesting. */
export function mayBeEndless(types: readonly Instance[]): boolean {
  let calculates = false;
  for (const { schema } of types) {
    for (const condition of [...schema.constraints, ...schema.preconditions])
      forEachLeaf(
        condition,
        (leaf) => (calculates ||= leaf.kind === "comparison" && [leaf.left, leaf.right].some(isArithmetic)),
      );
  }
  const nests = types.some(({ schema }) =>
    schema.changes.some(({ fact }) => fact.args.some((term) => !isVariable(term) && !isGround(term))),
  );
  return calculates || nests || hasWideRange(types);
}
