import type { Meter } from "../search/meter.js";
import { isValueList, type Domain } from "../state/domain.js";
import { FactSet } from "../state/fact-set.js";
import { forEachLeaf } from "../state/traverse.js";
import { Universe } from "../state/universe.js";
import {
  isArithmetic,
  predicate,
  termsOf,
  type Comparison,
  type Constraint,
  type Predicate,
} from "../terms/constraints.js";
import { EveError, quote } from "../terms/errors.js";
import { formatTerm } from "../terms/format.js";
import { ConstraintStore } from "../terms/store.js";
import { collectVariables, isVariable, type Fact, type Term, type Var, type VariableId } from "../terms/term.js";
import { isScoped } from "./formula.js";
import { EVERY_INTEGER } from "./proof/arithmetic.js";
import type { Explanation } from "./proof/extraction.js";
import { ProofStore } from "./proof/proof-store.js";
import { Slot, buildAll, exporter, toTemplate, type Template } from "./proof/templates.js";
import { solutions } from "./proof/satisfiability.js";

/** A store that holds the constraints of an answer, and the variables in them. */
export function storeOf(constraints: readonly Constraint[]): {
  store: ConstraintStore;
  constrained: Map<VariableId, Var>;
} {
  const store = new ConstraintStore();
  const constrained = new Map<VariableId, Var>();
  for (const constraint of constraints) {
    forEachLeaf(constraint, (leaf) => {
      const test = leaf as Comparison | Predicate;
      for (const variable of collectVariables(termsOf(test)).values()) {
        if (!isScoped(variable)) constrained.set(variable.id, variable);
        if (isNumeric(test)) store.restrict(variable, EVERY_INTEGER);
      }
    });
  }
  for (const constraint of constraints) store.post(withoutWildcards(constraint));
  return { store, constrained };
}

/** The solver knows neither "for all" nor lists with open tails, so such an inequality waits for its other variables. */
function withoutWildcards(constraint: Constraint): Constraint {
  if (constraint.kind !== "comparison" || constraint.operator !== "neq" || isNumeric(constraint)) return constraint;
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

function isNumeric(test: Comparison | Predicate): boolean {
  if (test.kind !== "comparison") return false;
  return (test.operator !== "eq" && test.operator !== "neq") || isArithmetic(test.left) || isArithmetic(test.right);
}

/** Joins the items of a list to its tail, now that this is known. */
export const tidy = (ground: Term) => exporter((cell) => cell)(compile([ground])[0] as Term);

/** The ground instances of an answer. */
export function* instancesOf(
  { abduced, bindings, constraints }: Explanation,
  variables: readonly Var[],
  values: Domain | undefined,
  meter: Meter,
): Generator<Explanation | undefined, undefined, undefined> {
  const { store, constrained } = storeOf(constraints);
  const valueOf = (variable: Var) => (Object.hasOwn(bindings, variable.name) ? bindings[variable.name]! : variable);
  const shown = [...collectVariables([variables.map(valueOf), abduced]).values()];
  const all = [...collectVariables(shown, constrained).values()];
  for (const variable of all) {
    const term = store.walk(variable);
    if (!isVariable(term) || store.domainOf(term)) continue;
    if (!values || !(isValueList(values) || values.kind === "range")) {
      const remedy = "Give it a domain in the program or the query, or pass a list or a range as the option values.";
      throw new EveError(
        "unbound-variable",
        `The variable ${quote(variable.name)} of this answer may be anything. ${remedy}`,
      );
    }
    if (!store.restrict(term, new Universe(new FactSet()).members(values))) return;
  }
  // Solutions that differ only in variables that the answer does not show are one instance.
  const seen = all.length > shown.length ? new Set<string>() : undefined;
  const sizeOf = (term: Term) => (isVariable(term) ? store.domainOf(term)!.size : 1);
  const combinations = shown.reduce((product, variable) => product * sizeOf(store.walk(variable)), 1);
  for (const step of solutions(store, all)) {
    meter.expanded++;
    const key = step === "solution" && seen ? formatTerm(store.resolve(shown)) : "";
    if (step !== "solution" || seen?.has(key)) yield;
    else {
      if (seen?.add(key)) meter.claim(2 * key.length + 64);
      const ground = (term: Term) => tidy(store.resolve(term));
      const entries = variables.map((variable) => [variable.name, ground(valueOf(variable))] as const);
      yield {
        abduced: abduced.map((atom) => ground(atom) as Fact),
        bindings: Object.fromEntries(entries),
        constraints: [],
      };
      if (shown.length === 0 || seen?.size === combinations) return;
    }
  }
}
