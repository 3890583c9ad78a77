import { bodiesOf, substituteBody, termsOf, variablesOf, type Body, type Statement } from "../../logic/formula.js";
import { signatureOf, type CompiledTheory } from "../../logic/proof/compiled-theory.js";
import { makeQuery, type ProofQuery } from "../../logic/proof/query.js";
import { getOrCreate } from "../../support/maps.js";
import { freshVariable } from "../../terms/construct.js";
import { collectVariables, type Var, type VariableId } from "../../terms/term.js";
import { isNamedVariable } from "./scopes.js";
import type { VariableScope } from "./todo-list.js";

type ClausesBySignature = ReadonlyMap<string, readonly Statement[]>;

/** One test, prepared for the prover. It has a query for each set of bound variables with which it has been asked. */
export class TestQueries {
  /** The predicates that the test reaches under a `not`. To overlook one of their facts could give a false answer. */
  readonly negatedPredicates: ReadonlySet<string>;
  readonly #variables: readonly Var[];
  /** A key has one digit for each variable, which is 1 if that is bound. */
  readonly #queries = new Map<string, ProofQuery>();

  constructor(
    private readonly body: Body,
    private readonly theory: CompiledTheory,
    clauses: ClausesBySignature,
  ) {
    this.#variables = variablesOf(body).filter(isNamedVariable);
    this.negatedPredicates = negatedPredicatesIn(body, clauses);
  }

  /** The query for the test in a scope. The caller fills in the values of its variables. */
  queryFor(scope: VariableScope): ProofQuery {
    const key = this.#variables.map(({ name }) => (scope.has(name) ? "1" : "0")).join("");
    return getOrCreate(this.#queries, key, () => this.#compile(scope));
  }

  /**
   * A variable that has no value and occurs only under `not` belongs to that negation, so `not on(N)` says "for no N".
   * The prover treats anonymous variables in that way, so each such variable is replaced by an anonymous one.
   */
  #compile(scope: VariableScope): ProofQuery {
    const positiveVariables = collectPositiveVariables(this.body);
    const answerVariables: Var[] = [];
    const replacements = new Map<VariableId, Var>();
    for (const variable of this.#variables) {
      if (scope.has(variable.name) || positiveVariables.has(variable.id)) answerVariables.push(variable);
      else replacements.set(variable.id, freshVariable(variable.name));
    }

    const body = substituteBody(this.body, ({ id }) => replacements.get(id));
    return makeQuery(this.theory, body, answerVariables);
  }
}

/** The variables that occur outside every `not`. */
function collectPositiveVariables(body: Body, found = new Map<VariableId, Var>()): Map<VariableId, Var> {
  for (const formula of body) {
    collectVariables(termsOf(formula), found);
    if (formula.kind !== "or") continue;
    for (const branch of formula.branches) collectPositiveVariables(branch, found);
  }
  return found;
}

/** The names of the predicates that a body reaches under a `not`, directly or through clauses. */
function negatedPredicatesIn(root: Body, clauses: ClausesBySignature): Set<string> {
  const negatedPredicates = new Set<string>();
  // The clauses of a predicate are followed at most twice: once under a `not`, and once outside.
  const followed = new Set<string>();
  const queue = [{ body: root, isNegated: false }];

  for (const { body, isNegated } of queue) {
    for (const formula of body) {
      for (const inner of bodiesOf(formula)) {
        queue.push({ body: inner, isNegated: isNegated || formula.kind === "not" });
      }
      if (formula.kind !== "atom") continue;
      if (isNegated) negatedPredicates.add(formula.atom.name);

      const signature = signatureOf(formula.atom);
      const key = `${isNegated} ${signature}`;
      if (followed.has(key)) continue;
      followed.add(key);
      for (const clause of clauses.get(signature) ?? []) queue.push({ body: clause.body, isNegated });
    }
  }
  return negatedPredicates;
}
