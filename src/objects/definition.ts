import type { Condition, Literal } from "../model/conditions.js";
import type { Effect } from "../model/effects.js";
import type { Run } from "../model/run.js";
import type { Role, RoleValues } from "../model/schema.js";
import type { StepPolicy } from "../model/step-policy.js";
import { freeVariables, isConstraint } from "../model/traverse.js";
import { expectConditions, expectRoles } from "../model/well-formed.js";
import { EveError, describeValue, expectList, quote } from "../support/errors.js";
import { predicate, type Constraint } from "../terms/constraints.js";
import { evevar } from "../terms/construct.js";
import type { Term } from "../terms/term.js";

/** A constraint as a function of all roles, called once they are bound. It must depend on them alone. */
export type RolePredicate<Roles = RoleValues> = (roles: Roles) => boolean;

/** What the definition methods have added to an event, beyond its class. It is immutable, so descendants share it. */
export interface Definition {
  readonly id?: string;
  readonly roles: readonly Role[];
  readonly preconditions: readonly Condition[];
  readonly effects: readonly Effect[];
  readonly constraints: readonly (Constraint | RolePredicate<never>)[];
  readonly parameters: readonly Term[];
  readonly cost?: number | ((roles: RoleValues) => number);
  readonly duration?: number | ((roles: RoleValues) => number);
  readonly during?: readonly Literal[];
  readonly policy?: StepPolicy;
  readonly execution?: (run: Run) => unknown;
  readonly compensation?: (run: Run) => unknown;
}

export const NO_DEFINITION: Definition = { roles: [], preconditions: [], effects: [], constraints: [], parameters: [] };

/** Checks a caller's constraints, and turns functions of all roles into predicates. */
export function toConstraints(given: Definition["constraints"], roles: readonly Role[], owner: string): Constraint[] {
  const where = `The constraints of ${quote(owner)}`;
  return expectList(given, where).map((constraint) => {
    if (typeof constraint === "function") return toPredicate(constraint, roles);
    expectConditions([constraint], where);
    expectRoles(freeVariables(constraint).values(), roles, owner);
    if (isConstraint(constraint)) return constraint;
    throw new EveError("invalid-definition", `${where} cannot hold ${String(constraint)}. Make it a precondition.`);
  });
}

function toPredicate(constraint: RolePredicate<never>, roles: readonly Role[]): Constraint {
  function test(...values: Term[]): boolean {
    const byName = Object.fromEntries(roles.map(({ name }, index) => [name, values[index]]));
    return constraint(byName as never);
  }
  // A predicate prints under the name of its test.
  Object.defineProperty(test, "name", { value: constraint.name });
  const variables = roles.map(({ name }) => evevar(name));
  return predicate(variables, test);
}

export function toAmount(amount: unknown, method: string): Definition["cost"] {
  if (typeof amount === "function" || typeof amount === "number") return amount as Definition["cost"];
  throw new EveError("invalid-argument", `${method} needs a number or a function, not ${describeValue(amount)}.`);
}
