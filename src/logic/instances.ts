import type { Meter } from "../search/meter.js";
import { isValueList, type Domain } from "../model/domain.js";
import { FactSet } from "../model/fact-set.js";
import { freeVariables } from "../model/traverse.js";
import { Universe } from "../model/universe.js";
import { predicate, termsOf, type Constraint } from "../terms/constraints.js";
import { EveError, quote } from "../support/errors.js";
import type { Posted } from "../terms/linear.js";
import { ConstraintStore } from "../terms/store.js";
import { collectVariables, isVariable, type Fact, type Term, type Var, type VariableId } from "../terms/term.js";
import { isScoped, toBody } from "./formula.js";
import { EVERY_INTEGER } from "./proof/arithmetic.js";
import { integersIn, type Explanation } from "./proof/extraction.js";
import { ProofStore } from "./proof/proof-store.js";
import { Slot, buildAll, exporter, fromGround, toTemplate, type Template } from "./proof/templates.js";
import { UNDECIDED, satisfiable, solutions } from "./proof/satisfiability.js";

/** A store that holds the constraints of an answer, and the variables in them. */
export function storeOf(constraints: readonly Constraint[]): {
  store: ConstraintStore;
  constrained: Map<VariableId, Var>;
  posted: Posted[];
} {
  const store = new ConstraintStore();
  const constrained = new Map<VariableId, Var>();
  const posted: Posted[] = [];
  const post = (constraint: Constraint) => {
    posted.push({ constraint, positive: true });
    store.post(constraint);
  };
  for (const constraint of constraints) {
    for (const variable of freeVariables(constraint).values())
      if (!isScoped(variable)) constrained.set(variable.id, variable);
    if (constraint.kind === "or" && toBody(constraint)[0]?.kind === "among") post(constraint);
  }
  for (const variable of constraints.flatMap(integersIn))
    if (!store.domainOf(variable)) store.restrict(variable, EVERY_INTEGER);
  for (const constraint of constraints) post(withoutWildcards(constraint));
  return { store, constrained, posted };
}

/** The solver knows neither "for all" nor lists with open tails, so such an inequality waits for its other variables. */
function withoutWildcards(constraint: Constraint): Constraint {
  if (constraint.kind !== "comparison" || constraint.operator !== "neq" || integersIn(constraint).length > 0)
    return constraint;
  const sides = termsOf(constraint);
  if (sides.every((side) => typeof side !== "object" || isVariable(side))) return constraint;
  const named = [...collectVariables(sides).values()].filter((variable) => !isScoped(variable));
  return predicate(named, (...values: Term[]) => {
    const store = new ProofStore();
    const [left, right] = buildAll(
      compile([
        [named, sides[0]!],
        [values, sides[1]!],
      ]),
      [],
      store,
    );
    return !store.unify(left!, right!);
  });
}

function compile(terms: readonly Term[]): Template[] {
  const slots = new Map([...collectVariables(terms).keys()].map((id, index) => [id, new Slot(index)]));
  return terms.map((term) => toTemplate(term, ({ id }) => slots.get(id)!));
}

/** Joins the items of a list to its tail, now that this is known. */
export const tidy = (ground: Term) => exporter((cell) => cell)(fromGround(ground));

/** The ground instances of an answer. */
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
  for (const variable of all) {
    const term = store.walk(variable);
    if (!isVariable(term) || store.domainOf(term)) continue;
    if (!values || !(isValueList(values) || values.kind === "range")) {
      const remedy = "Give it a domain in the query, as in X in [a, b]. In code, label({ values }) does too.";
      throw new EveError(
        "unbound-variable",
        `The variable ${quote(variable.name)} of this answer may be anything. ${remedy}`,
      );
    }
    if (!store.restrict(term, new Universe(new FactSet()).members(values))) return undefined;
  }
  let doubt: string | undefined;
  for (const step of solutions(store, shown)) {
    meter.expanded++;
    // Variables that the answer does not show need only have some values.
    const isInstance = step === "solution" && (all.length === shown.length || (yield* satisfiable(posted, store)));
    if (isInstance === undefined) doubt = UNDECIDED;
    if (!isInstance) yield;
    else {
      const ground = (term: Term) => tidy(store.resolve(term));
      const entries = variables.map((variable) => [variable.name, ground(valueOf(variable))] as const);
      yield {
        abduced: abduced.map((atom) => ground(atom) as Fact),
        bindings: Object.fromEntries(entries),
        constraints: [],
      };
    }
  }
  return doubt;
}
