import { isRange } from "../../model/domain.js";
import { atomsOf, type NormalAtom } from "../../model/normal-form.js";
import type { Instance } from "../../model/schema.js";
import { isArithmetic } from "../../terms/constraints.js";
import { isGround, isVariable, type Fact } from "../../terms/term.js";

/* What can be told of a grounding's size from the actions alone. */

const WIDEST_GROUNDED_RANGE = 2000;

/** Whether a role's range is so wide that only the lifted search should take it on. */
export function hasWideRange(types: readonly Instance[]): boolean {
  return types.some(({ schema, values }) =>
    schema.roles.some(({ domain }, index) => {
      if (!domain || values[index] !== undefined || !isRange(domain)) return false;
      return domain.max - domain.min >= WIDEST_GROUNDED_RANGE;
    }),
  );
}

/** Whether actions can make values that the start does not hold: by a wide range, by arithmetic, or by nesting. */
export function mayBeEndless(types: readonly Instance[]): boolean {
  const calculates = types.some(({ schema }) => atomsOf(schema.requirements).some(hasArithmetic));
  const nests = types.some(({ schema }) => schema.footprint.changes.some(hasNestedVariable));
  return calculates || nests || hasWideRange(types);
}

function hasArithmetic(atom: NormalAtom): boolean {
  if (atom.kind !== "test" || atom.test.kind !== "comparison") return false;
  return isArithmetic(atom.test.left) || isArithmetic(atom.test.right);
}

/** As in `count(next(X))`, which makes a deeper term of each one that there is. */
function hasNestedVariable({ args }: Fact): boolean {
  return args.some((term) => !isVariable(term) && !isGround(term));
}
