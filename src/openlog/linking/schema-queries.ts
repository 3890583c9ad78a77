/* What the linker needs to know of the conditions and effects of an action schema. */

import { PLAIN } from "../../logic/condition-formulas.js";
import { writtenConditionsOf, type ActionSchema } from "../../model/schema.js";
import { evevar } from "../../terms/construct.js";
import { testOfConditions } from "../syntax/condition-tests.js";
import type { ProgramTest } from "../syntax/syntax-tree.js";

/** A test whose variables are the roles of an action. Its answers are the values with which the action can begin. */
export function preconditionTestOf(schema: ActionSchema): ProgramTest {
  const { body, rules } = testOfConditions(writtenConditionsOf(schema), "An action");
  const memberships = schema.roles.flatMap(({ name, domain }) => (domain ? PLAIN.member(evevar(name), domain) : []));
  return { body: [...body, ...memberships], rules };
}
