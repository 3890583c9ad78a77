import type { Fact, Term, Var } from "../../terms/term.js";
import { isScoped, variablesOf, type Body } from "../formula.js";
import type { Clause, Predicate } from "./goals.js";
import type { Theory } from "./theory.js";

/** A question to a theory, and the bounds on its answers. */
export interface Query {
  readonly theory: Theory;
  readonly body: Body;
  /** Those whose values an answer gives. */
  readonly variables: readonly Var[];
  /** Its head lists the variables, and then, if not all may, the atoms that may be assumed under the quota. */
  readonly clause: Clause;
  /** Ground values with which some of the variables begin. */
  readonly values?: readonly (Term | undefined)[];
  /** Whether answers that only add hypotheses to others may be left out. */
  readonly least?: boolean;
  /** The most hypotheses of one predicate, or of all together. */
  readonly quota?: { readonly predicate?: Predicate; readonly most: number };
  /** Whether a branch with `count` hypotheses, the last of them the ground atom `key`, is of no more interest. */
  readonly isRedundant?: (key: string, given: ReadonlySet<string>, count: number) => boolean;
}

/** Those whose names do not begin with `_`. */
export function shownVariables(body: Body): Var[] {
  return variablesOf(body).filter((variable) => !isScoped(variable));
}

export function makeQuery(
  theory: Theory,
  body: Body,
  variables: readonly Var[] = shownVariables(body),
  allowed: readonly Fact[] = [],
): Query {
  return { theory, body, variables, clause: theory.compileQuery([...variables, ...allowed], body) };
}
