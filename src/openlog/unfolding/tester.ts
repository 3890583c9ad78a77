/*
 * Answers the tests of a program with the prover of `logic/`. Nothing is abducible, which is the inhibited abduction of
 * the OPENLOG paper (section 7.3): a test never adds a step to make itself true. A rigid predicate is proved by its
 * clauses ([DN14]), and any other is looked up in the situation that the steps so far have led to ([DN13]).
 *
 * Most callers want one answer, and come back for the next much later or never. To keep a proof waiting for each of
 * them would cost too much. So answers are found in batches of 2, 8, 32 and so on, each by a new search that passes
 * over the answers given so far.
 */

import { instancesOf, storeOf } from "../../logic/answer-instances.js";
import { CompiledTheory } from "../../logic/proof/compiled-theory.js";
import type { Findings } from "../../logic/proof/derivation.js";
import type { Explanation } from "../../logic/proof/extraction.js";
import { search } from "../../logic/proof/fair-search.js";
import type { FactSet, FactSource } from "../../model/fact-set.js";
import { Universe } from "../../model/universe.js";
import type { Meter } from "../../search/meter.js";
import { printable } from "../../support/errors.js";
import { getOrCreate } from "../../support/maps.js";
import type { Work } from "../../support/work.js";
import { evevar } from "../../terms/construct.js";
import { formatTerm } from "../../terms/format.js";
import { isGround, type Fact } from "../../terms/term.js";
import type { Linker } from "../linking/linker.js";
import { programError } from "../syntax/program-errors.js";
import type { ProgramTest } from "../syntax/syntax-tree.js";
import { recordingSituation } from "./started-steps.js";
import { TestQueries } from "./test-queries.js";
import type { VariableScope } from "./todo-list.js";
import { WorldLookup } from "./world-lookup.js";

const MAX_ANSWERS = 100_000;
const FIRST_BATCH_SIZE = 2;
/** A batch is so many times as large as the one before. */
const BATCH_GROWTH = 4;
/** For each answer that a batch is to hold, its search sees so many facts of a predicate. */
const FACTS_PER_ANSWER = 16;
const BYTES_PER_ANSWER = 400;
const BYTES_PER_READ = 150;

/** One way in which a test is true. */
export interface TestAnswer {
  /** The scope in which the test was asked, with the values that this answer gives to its open variables. */
  readonly scope: VariableScope;
  /** Whether it is known that no other answer follows. */
  readonly isLast: boolean;
}

/** A test that is being answered, over one batch or several. */
interface OpenTest {
  readonly test: ProgramTest;
  readonly scope: VariableScope;
  readonly reads: Fact[];
  /** The keys of the answers that have been found so far. */
  readonly answerKeys: Set<string>;
}

interface AnswerBatch {
  readonly scopes: VariableScope[];
  /** Whether the test has no answer beyond this batch. */
  readonly isFinal: boolean;
}

/** Answers tests about the current facts. */
export class Tester {
  universe: Universe;
  #theory!: CompiledTheory;
  /**
   * The look-up of the search that is under way. There is one at a time, since a batch ends before its answers are
   * used.
   */
  #lookup!: WorldLookup;
  readonly #queries = new Map<ProgramTest, TestQueries>();

  private constructor(
    private readonly linker: Linker,
    public facts: FactSource,
    readonly meter: Meter,
  ) {
    this.universe = new Universe(facts);
  }

  static *of(linker: Linker, facts: FactSource, meter: Meter): Work<Tester> {
    const tester = new Tester(linker, facts, meter);
    tester.#theory = yield* CompiledTheory.of({
      statements: linker.clauses,
      defined: new Set(linker.clausesBySignature.keys()),
      abducibles: new Set(),
      lookUp: (pattern) => tester.#lookup.factsFor(pattern),
    });
    return tester;
  }

  /** From here on, tests are about these facts. */
  useFacts(facts: FactSet): void {
    this.linker.predicates.addFrom(facts);
    this.facts = facts;
    this.universe = new Universe(facts);
  }

  /**
   * Yields each answer once, and `undefined` wherever it may be paused. What the test asks of the world is added to
   * `reads`. Whenever the generator is resumed, the facts must be as they were when it began.
   */
  *answers(test: ProgramTest, scope: VariableScope, reads: Fact[]): Generator<TestAnswer | undefined, void, undefined> {
    const open: OpenTest = { test, scope, reads, answerKeys: new Set() };
    let claimedBytes = 0;

    for (let size = FIRST_BATCH_SIZE; ; size *= BATCH_GROWTH) {
      const { scopes, isFinal } = yield* this.#findBatch(open, size);
      const bytes = BYTES_PER_ANSWER * open.answerKeys.size + BYTES_PER_READ * reads.length;
      this.meter.claim(bytes - claimedBytes);
      claimedBytes = bytes;

      const lastScope = isFinal ? scopes.pop() : undefined;
      for (const answerScope of scopes) yield { scope: answerScope, isLast: false };
      if (!isFinal) continue;

      // The caller need not resume this generator after the last answer, so the memory is released before it.
      this.meter.release(claimedBytes);
      if (lastScope) yield { scope: lastScope, isLast: true };
      return;
    }
  }

  /** Searches from the beginning for up to `size` answers that have not been found before. */
  *#findBatch(open: OpenTest, size: number): Work<AnswerBatch> {
    const { test, scope, reads } = open;
    const queries = this.#queriesOf(test);
    const query = queries.queryFor(scope);
    const values = query.variables.map(({ name }) => scope.get(name));
    const isYesOrNo = query.variables.every(({ name }) => scope.has(name));

    const situation = recordingSituation(this.facts, this.universe, reads);
    const limit = { maxFacts: FACTS_PER_ANSWER * size, unlimitedPredicates: queries.negatedPredicates };
    const lookup = new WorldLookup(this.linker, situation, limit);
    this.#lookup = lookup;

    const findings: Findings = {};
    const scopes: VariableScope[] = [];
    let pauses = 0;
    for (const answer of search({ ...query, values }, findings, this.meter)) {
      for (const instance of this.#instancesOf(answer, test)) {
        if (instance) {
          if (isYesOrNo) return { scopes: [scope], isFinal: true };
          const answerScope = recordAnswer(open, instance);
          if (answerScope) scopes.push(answerScope);
          if (scopes.length === size) return { scopes, isFinal: false };
        } else {
          // The rest of the search may have no end. It must not hold up answers that are ready, nor the larger batch
          // that would see the facts that were left out.
          pauses++;
          const isWorthStopping = scopes.length > 0 || lookup.hasLeftFactsOut;
          if (pauses > size && isWorthStopping) return { scopes, isFinal: false };
        }
        yield;
      }
    }

    const isFinal = !lookup.hasLeftFactsOut;
    if (isFinal && findings.doubt !== undefined) {
      throw programError(test.place, "unbound-variable", `A test cannot be decided. ${findings.doubt}`);
    }
    return { scopes, isFinal };
  }

  #queriesOf(test: ProgramTest): TestQueries {
    const prepare = () => new TestQueries(test.body, this.#theory, this.linker.clausesBySignature);
    return getOrCreate(this.#queries, test, prepare);
  }

  /**
   * Spells out an answer that has constraints, such as `X in 1..3`, value by value. Any other answer or a pause is
   * passed on.
   */
  #instancesOf(answer: Explanation | undefined, test: ProgramTest): Iterable<Explanation | undefined> {
    if (!answer || answer.constraints.length === 0) return [answer];

    const { store, constrained } = storeOf(answer.constraints);
    for (const variable of constrained.values()) {
      const valueCount = store.domainOf(variable)?.size ?? Infinity;
      if (valueCount < Infinity) continue;
      const cause = `Nothing gives ${printable(variable.name)} a value before it is compared. Bind it by a fact or a range.`;
      throw programError(test.place, "unbound-variable", cause);
    }

    const answerVariables = Object.keys(answer.bindings).map((name) => evevar(name));
    return instancesOf(answer, [...answerVariables, ...constrained.values()], undefined, this.meter);
  }
}

/** Notes an answer, and returns the scope that it leads to, unless it has been found before. */
function recordAnswer({ test, scope, answerKeys }: OpenTest, answer: Explanation): VariableScope | undefined {
  const groundBindings = Object.entries(answer.bindings).filter(([, value]) => isGround(value));
  const key = formatTerm(groundBindings);
  if (answerKeys.has(key)) return undefined;

  answerKeys.add(key);
  if (answerKeys.size > MAX_ANSWERS) {
    const cause = `A test has over ${MAX_ANSWERS} answers. Bind its variables by a fact or a range.`;
    throw programError(test.place, "too-large", cause);
  }
  return new Map([...scope, ...groundBindings]);
}
