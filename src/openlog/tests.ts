import { NO_BINDINGS } from "../calculus/situation.js";
import { TRUE } from "../calculus/truth.js";
import { substituteBody, termsOf, variablesOf, type Body } from "../logic/formula.js";
import { instancesOf, storeOf } from "../logic/instances.js";
import type { Findings } from "../logic/proof/derivation.js";
import type { Explanation } from "../logic/proof/extraction.js";
import { search } from "../logic/proof/fair-search.js";
import { makeQuery, type Query } from "../logic/proof/query.js";
import { Theory } from "../logic/proof/theory.js";
import type { Meter } from "../search/meter.js";
import { derivedFact } from "../state/derived.js";
import type { FactSource } from "../state/fact-set.js";
import { Universe, someCombination } from "../state/universe.js";
import { compound, evevar, freshVariable } from "../terms/construct.js";
import { EveError, printable, type ErrorCode } from "../terms/errors.js";
import { mistake, type Place } from "../terms/source.js";
import { collectVariables, isGround, type Fact, type Var, type VariableId } from "../terms/term.js";
import type { Work } from "../terms/work.js";
import type { Test } from "./commands.js";
import type { Linker } from "./linker.js";
import { watched } from "./steps.js";
import type { Scope } from "./threads.js";

const MAX_ANSWERS = 100_000;

export function fault(place: Place | undefined, code: ErrorCode, cause: string): EveError {
  return place ? mistake(place, cause, code) : new EveError(code, cause);
}

/**
 * Answers tests with the prover. Nothing is abducible, which is the papers' inhibited abduction: a rigid predicate is
 * proved by its clauses, and any other is looked up in the situation that the steps so far have led to.
 */
export class Tester {
  universe: Universe;
  #theory!: Theory;
  #reads: Fact[] = [];
  readonly #queries = new Map<Test, { variables: Var[]; byBound: Map<string, Query> }>();

  private constructor(
    private readonly linker: Linker,
    public facts: FactSource,
    private readonly meter: Meter,
  ) {
    this.universe = new Universe(facts);
  }

  static *of(linker: Linker, facts: FactSource, meter: Meter): Work<Tester> {
    const tester = new Tester(linker, facts, meter);
    tester.#theory = yield* Theory.of({
      ...linker.rigid,
      abducibles: new Set(),
      lookUp: (pattern) => tester.#lookUp(pattern),
    });
    return tester;
  }

  /** Goes over to other facts. */
  look(facts: FactSource): void {
    [this.facts, this.universe] = [facts, new Universe(facts)];
  }

  /** The scope as each answer extends it. What the test asks of the situation is added to `reads`. */
  *answers(test: Test, scope: Scope, reads: Fact[]): Work<Scope[]> {
    const query = this.#queryOf(test, scope);
    const findings: Findings = {};
    const scopes: Scope[] = [];
    const open = query.variables.filter(({ name }) => !scope.has(name));
    this.#reads = reads;
    for (const answer of search(
      { ...query, values: query.variables.map(({ name }) => scope.get(name)) },
      findings,
      this.meter,
    )) {
      const instances = !answer?.constraints.length ? [answer] : this.#instances(test, answer);
      for (const instance of instances) {
        if (!instance) yield;
        else if (open.length === 0) return [scope];
        else if (
          scopes.push(
            new Map([...scope, ...Object.entries(instance.bindings).filter(([, value]) => isGround(value))]),
          ) > MAX_ANSWERS
        )
          throw fault(
            test.place,
            "too-large",
            `A test has over ${MAX_ANSWERS} answers. Bind its variables by a fact or a range.`,
          );
      }
    }
    if (findings.doubt !== undefined)
      throw fault(test.place, "unbound-variable", `A test cannot be decided. ${findings.doubt}`);
    return scopes;
  }

  *#instances(test: Test, answer: Explanation): Generator<Explanation | undefined> {
    const { store, constrained } = storeOf(answer.constraints);
    const loose = [...constrained.values()].find(
      (variable) => (store.domainOf(variable)?.size ?? Infinity) === Infinity,
    );
    if (loose)
      throw fault(
        test.place,
        "unbound-variable",
        `Nothing gives ${printable(loose.name)} a value before it is compared. Bind it by a fact or a range.`,
      );
    const bound = Object.keys(answer.bindings).map((name) => evevar(name));
    yield* instancesOf(answer, [...bound, ...constrained.values()], undefined, this.meter);
  }

  /** A variable without a value that occurs only under `not` belongs to it, so `not on(N)` says that there is no call. */
  #queryOf(test: Test, scope: Scope): Query {
    let known = this.#queries.get(test);
    if (!known)
      this.#queries.set(
        test,
        (known = { variables: variablesOf(test.body).filter((it) => typeof it.id === "string"), byBound: new Map() }),
      );
    const key = known.variables.map(({ name }) => Number(scope.has(name))).join("");
    if (!known.byBound.has(key)) {
      const positive = positiveVariables(test.body);
      const shown = known.variables.filter(({ id, name }) => scope.has(name) || positive.has(id));
      const own = new Map(
        known.variables.filter((it) => !shown.includes(it)).map(({ id, name }) => [id, freshVariable(name)]),
      );
      known.byBound.set(
        key,
        makeQuery(
          this.#theory,
          substituteBody(test.body, ({ id }) => own.get(id)),
          shown,
        ),
      );
    }
    return known.byBound.get(key)!;
  }

  #lookUp(given: Fact): Fact[] {
    const { linker } = this;
    const pattern = compound(linker.fluentName(given.name), given.args.map(linker.toWorld));
    const situation = watched(this.facts, this.universe, this.#reads);
    const rule = linker.rules.get(pattern.name);
    const found: Fact[] = [];
    if (rule) {
      const sets = rule.parameters.map(({ domain }, index) =>
        isGround(pattern.args[index]!) ? [pattern.args[index]!] : this.universe.members(domain),
      );
      someCombination(sets, (values) => {
        const fact = compound(pattern.name, [...values]);
        if (situation.truthOf(derivedFact(rule, fact), NO_BINDINGS) === TRUE) found.push(fact);
        return false;
      });
    } else if (!isGround(pattern)) for (const fact of situation.facts.candidates(pattern)) found.push(fact);
    else if (situation.facts.truthOf(pattern) === TRUE) found.push(pattern);
    return found
      .filter(({ args }) => args.length === given.args.length)
      .map(({ args }) => compound(given.name, args.map(linker.fromWorld)));
  }
}

function positiveVariables(body: Body, found = new Map<VariableId, Var>()): Map<VariableId, Var> {
  for (const formula of body) {
    collectVariables(termsOf(formula), found);
    if (formula.kind === "or") for (const branch of formula.branches) positiveVariables(branch, found);
  }
  return found;
}
