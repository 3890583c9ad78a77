import { Meter, type Statistics } from "../search/meter.js";
import { list } from "../service/listing.js";
import { REQUEST_OPTIONS } from "../service/request.js";
import type { RequestOptions } from "../service/results.js";
import { now } from "../service/event-loop.js";
import type { Condition } from "../model/conditions.js";
import { expectConditions } from "../model/well-formed.js";
import { compound, toTerm } from "../terms/construct.js";
import { EveError, describeValue, expectList } from "../support/errors.js";
import { toSource, type TextInput } from "../support/input.js";
import { expectOptions } from "../support/suggest.js";
import { isFact, type Fact, type Term } from "../terms/term.js";
import type { SourceWarning } from "../support/warnings.js";
import { answersOf, type Answer } from "./answer.js";
import { Definitions, type Additions } from "./definitions.js";
import { statusOf, type Ending } from "./ending.js";
import { implication, toBody, type Body } from "./formula.js";
import type { Findings } from "./proof/derivation.js";
import { search } from "./proof/fair-search.js";
import { minimalAnswers } from "./proof/minimality.js";
import { makeQuery, shownVariables } from "./proof/query.js";
import { CONS } from "./proof/templates.js";
import { Theory, signatureOf, type Statements } from "./proof/theory.js";
import { readProgram, readQuery } from "./text/read-program.js";
import { findSlips } from "./warnings.js";

/** Goals as text, such as `"faulty(X), X \\= b"`, or as a list of conditions. */
export type Goals = string | readonly Condition[];

/** The limits of a whole list of answers, and which ones it keeps. */
export interface AnswerOptions extends RequestOptions {
  /** Drops an answer if a proper subset of its hypotheses explains the query too, with the same bindings. */
  readonly minimal?: boolean | undefined;
}

/** The options of {@link LogicProgram.abduce}. */
export interface AbduceOptions extends AnswerOptions {
  /** The most answers. By default, all. */
  readonly count?: number | undefined;
}

/** What {@link LogicProgram.abduce} resolves to. */
export interface Abduction {
  /** `"solved"` if there is an answer, `"unsolvable"` if it is proved that there is none, and otherwise as `ending`. */
  readonly status: "solved" | "unsolvable" | "undefined" | "limit" | "stopped";
  /** The answers that were found. */
  readonly answers: Answer[];
  /** Why the list ended, unless it was by reaching `count`. */
  readonly ending?: Ending;
  /** The work done. `expanded` counts steps of the proof. */
  readonly statistics: Statistics;
}

/** The list `[head | tail]`, for a rule that takes lists apart. */
export function cons(head: Term, tail: Term): Fact {
  return compound(CONS, [toTerm(head, "The head of cons()"), toTerm(tail, "The tail of cons()")]);
}

/**
 * An abductive logic program: clauses, integrity constraints, and predicates whose atoms may be assumed. A query uses
 * the program as it was when the query was made. A method that throws leaves the program as it was.
 *
 * @example
 * ```ts
 * const program = new LogicProgram().read("wet :- rain. wet :- sprinkler.");
 * for await (const answer of program.answers("wet")) console.log(String(answer));
 * ```
 */
export class LogicProgram {
  readonly #definitions = new Definitions();
  /** Worked out on demand, until the next change. */
  #frozen: { readonly program: Statements; theory?: Theory } | undefined;

  /** What is allowed in the program and in a query, but may be a slip, such as a predicate that is false throughout. */
  warnings(goals: Goals = []): SourceWarning[] {
    const { program } = this.#freeze();
    return findSlips([{ body: queryOf(goals) }, ...program.statements], program);
  }

  /** Adds the sentences of a text. */
  read(input: TextInput): this {
    return this.#add(readProgram(toSource(input, "program")));
  }

  /** Adds clauses without bodies. A variable in one stands for anything. */
  addFacts(facts: Iterable<Fact>): this {
    const heads = isFact(facts) || typeof facts !== "object" || !(Symbol.iterator in facts) ? facts : [...facts];
    const statements = expectList(heads as Fact[], "The facts of addFacts").map((fact) => ({
      head: expectAtom(fact, "addFacts"),
      body: [],
    }));
    return this.#add({ statements, completed: [] });
  }

  /** Adds the clause `head :- body`. */
  addRule(head: Fact, body: readonly Condition[]): this {
    return this.#add({
      statements: [{ head: expectAtom(head, "addRule"), body: bodyOf(body, "The body of a rule") }],
      completed: [],
    });
  }

  /** Adds an integrity constraint: wherever all `conditions` hold, one of the `conclusions` must. With none, they must not. */
  addConstraint(conditions: readonly Condition[], conclusions: readonly Condition[] = []): this {
    const body = bodyOf(conditions, "The conditions of an integrity constraint");
    const heads = expectConditions(conclusions, "The conclusions of an integrity constraint").map((it) => toBody(it));
    return this.#add({ statements: [implication(body, heads)], completed: [] });
  }

  /** Declares the predicates of these atoms abducible. From then on, any other that is not defined is false. */
  addAbducibles(atoms: readonly Fact[]): this {
    const abducibles = expectList(atoms, "The atoms of addAbducibles").map((atom) => ({
      signature: signatureOf(expectAtom(atom, "addAbducibles")),
    }));
    return this.#add({ statements: [], completed: [], abducibles });
  }

  /** Yields answer after answer, each once, and returns why there are no more. It searches only while you ask. */
  answers(goals: Goals, options: AnswerOptions = {}): AsyncGenerator<Answer, Ending, undefined> {
    expectOptions(options, ["minimal", ...REQUEST_OPTIONS], "query");
    return this.#answers(queryOf(goals), options, new Meter());
  }

  /** Collects the answers to a query. */
  async abduce(goals: Goals, options: AbduceOptions = {}): Promise<Abduction> {
    expectOptions(options, ["count", "minimal", ...REQUEST_OPTIONS], "query");
    const { count = Infinity, ...rest } = options;
    if (!(count >= 1 && (Number.isInteger(count) || count === Infinity)))
      throw new EveError("invalid-argument", `count is a whole number from 1 up, not ${describeValue(count)}.`);
    const [body, meter, began] = [queryOf(goals), new Meter(), now()];
    const answers: Answer[] = [];
    for (const all = this.#answers(body, rest, meter); answers.length < count;) {
      const { done, value } = await all.next();
      if (done)
        return { status: statusOf(answers.length, value), answers, ending: value, statistics: value.statistics };
      answers.push(value);
    }
    return { status: "solved", answers, statistics: meter.statistics(now() - began) };
  }

  #answers(
    body: Body,
    { minimal = false, ...limits }: AnswerOptions,
    meter: Meter,
  ): AsyncGenerator<Answer, Ending, undefined> {
    if (typeof minimal !== "boolean")
      throw new EveError("invalid-argument", `minimal is true or false, not ${describeValue(minimal)}.`);
    const frozen = this.#freeze();
    function* prove() {
      const query = makeQuery((frozen.theory ??= yield* Theory.of(frozen.program)), body);
      const findings: Findings = {};
      yield* (minimal ? minimalAnswers : search)(query, findings, meter);
      return findings.doubt;
    }
    return answersOf(list(limits, prove, meter), shownVariables(body));
  }

  #freeze() {
    return (this.#frozen ??= { program: this.#definitions.snapshot() });
  }

  #add(additions: Additions): this {
    this.#definitions.add(additions);
    this.#frozen = undefined;
    return this;
  }
}

function expectAtom(value: unknown, method: string): Fact {
  if (isFact(value)) return value;
  const remedy =
    typeof value === "function"
      ? "Call it with a variable for each argument."
      : "Build one with fluent(), or give text to read().";
  throw new EveError(
    "invalid-argument",
    `${method} needs an atom such as on(x, y), not ${describeValue(value)}. ${remedy}`,
  );
}

function bodyOf(conditions: readonly Condition[], what: string): Body {
  return expectConditions(conditions, what).flatMap((condition) => toBody(condition));
}

function queryOf(goals: Goals): Body {
  return typeof goals === "string" ? readQuery(toSource(goals, "query")) : bodyOf(goals, "A query that is no text");
}
