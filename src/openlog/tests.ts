import { NO_BINDINGS, type Situation } from "../calculus/situation.js";
import { TRUE } from "../calculus/truth.js";
import { bodiesOf, substituteBody, termsOf, variablesOf, type Body } from "../logic/formula.js";
import { instancesOf, storeOf } from "../logic/instances.js";
import type { Findings } from "../logic/proof/derivation.js";
import type { Explanation } from "../logic/proof/extraction.js";
import { search } from "../logic/proof/fair-search.js";
import { makeQuery, type Query } from "../logic/proof/query.js";
import { Theory, signatureOf } from "../logic/proof/theory.js";
import type { Meter } from "../search/meter.js";
import { derivedFact } from "../model/derived.js";
import type { FactSet, FactSource } from "../model/fact-set.js";
import { Universe, someCombination } from "../model/universe.js";
import { compound, evevar, freshVariable } from "../terms/construct.js";
import { EveError, printable, type ErrorCode } from "../support/errors.js";
import { formatTerm } from "../terms/format.js";
import { mistake, type Place } from "../support/source.js";
import { collectVariables, isGround, type Fact, type Term, type Var, type VariableId } from "../terms/term.js";
import type { Work } from "../support/work.js";
import type { Test } from "./commands.js";
import type { Linker } from "./linker.js";
import { entry } from "./maps.js";
import { watched } from "./steps.js";
import type { Scope } from "./threads.js";

const MAX_ANSWERS = 100_000;
/** A batch is so many times as large as the one before, and sees so many facts of a predicate for each of its answers. */
const [GROWTH, FACTS_PER_ANSWER] = [4, 16];
const [BYTES_PER_ANSWER, BYTES_PER_READ] = [400, 150];

export interface Answer {
  readonly scope: Scope;
  /** Whether it is known that no other follows. */
  readonly isLast: boolean;
}

/** One run of the prover. */
interface Attempt {
  readonly situation: Situation;
  /** The most facts that a look-up gives, except for the predicates that are needed `whole`. */
  readonly page: number;
  readonly whole: ReadonlySet<string>;
  /** Whether a look-up has left facts out. */
  isPartial: boolean;
}

interface Compiled {
  readonly variables: readonly Var[];
  readonly negated: ReadonlySet<string>;
  readonly byBound: Map<string, Query>;
}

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
  #attempt!: Attempt;
  readonly #queries = new Map<Test, Compiled>();

  private constructor(
    private readonly linker: Linker,
    public facts: FactSource,
    readonly meter: Meter,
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
  look(facts: FactSet): void {
    this.linker.learn(facts);
    [this.facts, this.universe] = [facts, new Universe(facts)];
  }

  /**
   * Yields the scope as each answer extends it, and `undefined` wherever it may be paused. What the test asks of the
   * situation is added to `reads`. Most callers want one answer and may come back for more much later, so no proof is
   * kept waiting: answers are found in growing batches, each by a new search that passes over those given so far.
   */
  *answers(test: Test, scope: Scope, reads: Fact[]): Generator<Answer | undefined, void, undefined> {
    const given = new Set<string>();
    for (let size = 2, claimed = 0; ; size *= GROWTH) {
      const { batch, isAll } = yield* this.#batch(test, scope, reads, given, size);
      const bytes = BYTES_PER_ANSWER * given.size + BYTES_PER_READ * reads.length;
      this.meter.claim(bytes - claimed);
      claimed = bytes;
      const last = isAll ? batch.pop() : undefined;
      for (const answer of batch) yield { scope: answer, isLast: false };
      if (!isAll) continue;
      this.meter.release(claimed);
      if (last) yield { scope: last, isLast: true };
      return;
    }
  }

  /** Up to `size` answers whose keys are not yet among those `given`. */
  *#batch(
    test: Test,
    scope: Scope,
    reads: Fact[],
    given: Set<string>,
    size: number,
  ): Work<{ batch: Scope[]; isAll: boolean }> {
    const compiled = this.#compile(test);
    const query = this.#queryOf(test, compiled, scope);
    const open = query.variables.filter(({ name }) => !scope.has(name));
    const situation = watched(this.facts, this.universe, reads);
    const attempt: Attempt = { situation, page: FACTS_PER_ANSWER * size, whole: compiled.negated, isPartial: false };
    const [findings, batch]: [Findings, Scope[]] = [{}, []];
    const values = query.variables.map(({ name }) => scope.get(name));
    let pauses = 0;
    this.#attempt = attempt;
    for (const answer of search({ ...query, values }, findings, this.meter)) {
      for (const instance of !answer?.constraints.length ? [answer] : this.#instances(test, answer)) {
        if (instance && open.length === 0) return { batch: [scope], isAll: true };
        const bound = Object.entries(instance?.bindings ?? {}).filter(([, value]) => isGround(value));
        if (instance && given.size < given.add(formatTerm(bound)).size) batch.push(new Map([...scope, ...bound]));
        if (given.size > MAX_ANSWERS)
          throw fault(
            test.place,
            "too-large",
            `A test has over ${MAX_ANSWERS} answers. Bind its variables by a fact or a range.`,
          );
        // The rest of the search may have no end, and must not hold up an answer or the facts that it does not see.
        const isOverdue = !instance && ++pauses > size && (batch.length > 0 || attempt.isPartial);
        if (batch.length === size || isOverdue) return { batch, isAll: false };
        yield;
      }
    }
    if (findings.doubt !== undefined && !attempt.isPartial)
      throw fault(test.place, "unbound-variable", `A test cannot be decided. ${findings.doubt}`);
    return { batch, isAll: !attempt.isPartial };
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

  #compile(test: Test): Compiled {
    return entry(this.#queries, test, () => ({
      variables: variablesOf(test.body).filter((it) => typeof it.id === "string"),
      negated: negatedIn(test.body, this.linker),
      byBound: new Map(),
    }));
  }

  /** A variable without a value that occurs only under `not` belongs to it, so `not on(N)` says that there is no call. */
  #queryOf(test: Test, known: Compiled, scope: Scope): Query {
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
    const [{ linker }, attempt] = [this, this.#attempt];
    const most = attempt.whole.has(given.name) ? Infinity : attempt.page;
    const found: Fact[] = [];
    for (const args of this.#rows(given.name, given.args.map(linker.numerals.toWorld))) {
      if (found.length === most) return ((attempt.isPartial = true), found);
      if (args.length === given.args.length) found.push(compound(given.name, args.map(linker.numerals.fromWorld)));
    }
    return found;
  }

  /** The arguments of at least the facts that match. */
  *#rows(name: string, args: Term[]): Generator<readonly Term[], void, undefined> {
    const [{ linker, universe }, { situation }] = [this, this.#attempt];
    const [domain, rule] = [linker.domains.get(name), linker.rules.get(name)];
    if (domain) {
      const members = universe.members(domain);
      if (!isGround(args)) for (const member of members) yield [member];
      else if (members.has(args[0]!)) yield args;
    } else if (rule) {
      const sets = rule.parameters.map((it, index) =>
        isGround(args[index]!) ? [args[index]!] : universe.members(it.domain),
      );
      const rows: (readonly Term[])[] = [];
      someCombination(sets, (values) => {
        const fact = compound(rule.name, [...values]);
        if (situation.truthOf(derivedFact(rule, fact), NO_BINDINGS) === TRUE) rows.push(fact.args);
        return false;
      });
      yield* rows;
    } else {
      const pattern = compound(linker.fluentName(name), args);
      if (!isGround(pattern)) for (const fact of situation.facts.candidates(pattern)) yield fact.args;
      else if (situation.facts.truthOf(pattern) === TRUE) yield args;
    }
  }
}

/** The predicates that a body reaches under a `not`, where to leave out a fact could make a false answer. */
function negatedIn(body: Body, { clauses }: Linker): Set<string> {
  const [negated, followed] = [new Set<string>(), new Set<string>()];
  const pending: (readonly [Body, boolean])[] = [[body, false]];
  for (const [formulas, isNegated] of pending) {
    for (const formula of formulas) {
      for (const inner of bodiesOf(formula)) pending.push([inner, isNegated || formula.kind === "not"]);
      if (formula.kind !== "atom") continue;
      if (isNegated) negated.add(formula.atom.name);
      const signature = signatureOf(formula.atom);
      if (followed.size < followed.add(`${isNegated} ${signature}`).size)
        for (const clause of clauses.get(signature) ?? []) pending.push([clause.body, isNegated]);
    }
  }
  return negated;
}

function positiveVariables(body: Body, found = new Map<VariableId, Var>()): Map<VariableId, Var> {
  for (const formula of body) {
    collectVariables(termsOf(formula), found);
    if (formula.kind === "or") for (const branch of formula.branches) positiveVariables(branch, found);
  }
  return found;
}
