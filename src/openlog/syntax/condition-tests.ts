import { toBody, PLAIN, type LeafTranslation } from "../../logic/condition-formulas.js";
import type { Condition } from "../../model/conditions.js";
import type { Rule } from "../../model/derived.js";
import { expectConditions } from "../../model/well-formed.js";
import type { ProgramTest } from "./syntax-tree.js";

/**
 * Turns the planner's conditions into a test. A fact of a derived predicate becomes a plain atom, and its rule is kept
 * beside the body for the linker. `where` names the caller in an error.
 */
export function testOfConditions(conditions: Condition | readonly Condition[], where: string): ProgramTest {
  const rules: Rule[] = [];
  const translation: LeafTranslation = {
    ...PLAIN,
    derived({ rule, fact }, positive) {
      rules.push(rule);
      return PLAIN.fact(fact, positive);
    },
  };

  const conjuncts = expectConditions([conditions].flat(), where);
  const body = conjuncts.flatMap((condition) => toBody(condition, translation));
  return { body, rules };
}
