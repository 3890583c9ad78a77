import { isValueList, type Domain } from "../model/domain.js";
import { FactSet } from "../model/fact-set.js";
import { freeVariables } from "../model/traverse.js";
import { Universe } from "../model/universe.js";
import type { Meter } from "../search/meter.js";
import { EveError, quote } from "../support/errors.js";
import { predicate, termsOf, type Constraint } from "../terms/constraints.js";
import type { PostedConstraint } from "../terms/linear.js";
import { ConstraintStore } from "../terms/store.js";
import { collectVariables, isVariable, type Fact, type Term, type Var, type VariableId } from "../terms/term.js";
import { toBody } from "./condition-formulas.js";
import { isScoped } from "./formula.js";
import { integersIn } from "./proof/answer-constraints.js";
import { EVERY_INTEGER } from "./proof/arithmetic.js";
import type { Explanation } from "./proof/extraction.js";
import { ProofStore } from "./proof/proof-store.js";
import { UNDECIDED, satisfiable, solutions } from "./proof/satisfiability.js";
import { Slot, buildAll, fromGround, toTemplate } from "./proof/templates.js";
import { exporter } from "./proof/term-encoding.js";

/* The ground instances of an answer. Its constraints are posted to a new store, where its variables are labelled. */

/** A store that holds the constraints of an answer. */
export interface AnswerStore {
  readonly store: ConstraintStore;
  /** The variables of the constraints, without their wildcards. */
  readonly constrained: Map<VariableId, Var>;
  readonly posted: PostedConstraint[];
}

export function storeOf(constraints: readonly Constraint[]): AnswerStore {
  const constrained = new Map<VariableId, Var>();
  for (const constraint of constraints) {
    for (const variable of freeVariables(constraint).values()) {
      if (!isScoped(variable)) constrained.set(variable.id, variable);
    }
  }

  const store = new ConstraintStore();
  const posted: PostedConstraint[] = [];
  const post = (constraint: Constraint) => {
    posted.push({ constraint, positive: true });
    store.post(constraint);
  };

  // Lists of values come first, as a variable in arithmetic is an integer only if it has no other domain.
  for (const constraint of constraints.filter(isListOfValues)) post(constraint);
  for (const variable of constraints.flatMap(integersIn)) {
    if (!store.domainOf(variable)) store.restrict(variable, EVERY_INTEGER);
  }
  for (const constraint of constraints) post(withoutWildcards(constraint));
  return { store, constrained, posted };
}

/** Whether a constraint is of the form `X = a ; X = b`. */
function isListOfValues(constraint: Constraint): boolean {
  return constraint.kind === "or" && toBody(constraint)[0]?.kind === "among";
}

/**
 * The solver knows neither wildcards nor lists with open tails. So an inequality of structures, such as `X \= f(_1)`,
 * becomes a test that waits for the values of its other variables.
 */
function withoutWildcards(constraint: Constraint): Constraint {
  if (constraint.kind !== "comparison" || constraint.operator !== "neq") return constraint;
  if (integersIn(constraint).length > 0) return constraint;
  const sides = termsOf(constraint);
  if (sides.every((side) => typeof side !== "object" || isVariable(side))) return constraint;

  const [left, right] = sides as [Term, Term];
  const named = [...collectVariables(sides).values()].filter((variable) => !isScoped(variable));
  // To unify the variables with their values as well puts those values into both sides.
  return predicate(named, (...values: Term[]) => !unifiesInProof([named, left], [values, right]));
}

/** Whether two terms unify as they would in a proof, where `[a | T]` matches `[a, b]`. */
function unifiesInProof(first: Term, second: Term): boolean {
  const ids = [...collectVariables([first, second]).keys()];
  const slots = new Map(ids.map((id, index) => [id, new Slot(index)]));
  const templates = [first, second].map((term) => toTemplate(term, ({ id }) => slots.get(id)!));

  const store = new ProofStore();
  const [left, right] = buildAll(templates, [], store) as [Term, Term];
  return store.unify(left, right);
}

/** Joins the items of each list in a ground term to its tail: `[a | [b]]` becomes `[a, b]`. */
export function withJoinedLists(ground: Term): Term {
  const toOrdinary = exporter();
  return toOrdinary(fromGround(ground));
}

/**
 * Yields the ground instances of an answer, and `undefined` wherever it may be paused. `values` are tried for a
 * variable that has no domain. It returns why instances may be missing, if they may.
 */
export function* instancesOf(
  { abduced, bindings, constraints }: Explanation,
  variables: readonly Var[],
  values: Domain | undefined,
  meter: Meter,
): Generator<Explanation | undefined, string | undefined, undefined> {
  const { store, constrained, posted } = storeOf(constraints);
  const valueOf = (variable: Var) => (Object.hasOwn(bindings, variable.name) ? bindings[variable.name]! : variable);
  const shown = [...collectVariables([variables.map(valueOf), abduced]).values()];
  const all = [...collectVariables(shown, constrained).values()];
  if (!all.every((variable) => ensureDomain(variable, values, store))) return undefined;

  const groundValueOf = (term: Term) => withJoinedLists(store.resolve(term));
  const currentInstance = (): Explanation => {
    const entries = variables.map((variable) => [variable.name, groundValueOf(valueOf(variable))] as const);
    const atoms = abduced.map((atom) => groundValueOf(atom) as Fact);
    return { abduced: atoms, bindings: Object.fromEntries(entries), constraints: [] };
  };

  const hasHiddenVariables = all.length > shown.length;
  let doubt: string | undefined;
  for (const step of solutions(store, shown)) {
    meter.expanded++;
    let isInstance: boolean | undefined = step === "solution";
    // Variables that the answer does not show need only have some values.
    if (isInstance && hasHiddenVariables) isInstance = yield* satisfiable(posted, store);
    if (isInstance === undefined) doubt = UNDECIDED;
    yield isInstance ? currentInstance() : undefined;
  }
  return doubt;
}

/** Confines a variable to the given values if it has no domain, and says whether the store is still consistent. */
function ensureDomain(variable: Var, values: Domain | undefined, store: ConstraintStore): boolean {
  const term = store.walk(variable);
  if (!isVariable(term) || store.domainOf(term)) return true;

  const canBeListed = values !== undefined && (isValueList(values) || values.kind === "range");
  if (!canBeListed) {
    const problem = `The variable ${quote(variable.name)} of this answer may be anything.`;
    const remedy = "Give it a domain in the query, as in X in [a, b]. In code, label({ values }) does too.";
    throw new EveError("unbound-variable", `${problem} ${remedy}`);
  }
  const members = new Universe(new FactSet()).members(values);
  return store.restrict(term, members);
}
