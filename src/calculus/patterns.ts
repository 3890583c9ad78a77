import type { Condition } from "../model/conditions.js";
import type { Rule } from "../model/derived.js";
import { forEachLeaf } from "../model/traverse.js";
import { substituteFact, type Lookup } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";

/**
 * Makes a function that tells `visit` the plain facts that a condition reads, with the value that helps it to have the
 * truth `wanted`. Variables of quantifiers and of rules stay in them, where they stand for anything.
 */
export function patternReader(
  visit: (pattern: Fact, value: boolean) => void,
): (condition: Condition, wanted: boolean, lookup: Lookup) => void {
  const entered = [new Set<Rule>(), new Set<Rule>()];
  const read = (condition: Condition, wanted: boolean, lookup: Lookup) => {
    const note = (leaf: Condition, positive: boolean) => {
      if (leaf.kind === "fact") visit(substituteFact(leaf, lookup), positive);
      else if (leaf.kind === "derived" && entered[+positive]!.size < entered[+positive]!.add(leaf.rule).size)
        read(leaf.rule.body, positive, () => undefined);
    };
    forEachLeaf(condition, note, wanted);
  };
  return read;
}
