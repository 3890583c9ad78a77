import { EventEmitter } from "eventemitter3";
import { EXECUTION_EVENTS, type ExecutionEvents } from "../execution/report.js";
import type { Statement } from "../logic/formula.js";
import { instantiate, stateOf, statesOf, type ActionType } from "../objects/create.js";
import { refuseOtherEvents } from "../objects/event-names.js";
import { FACTS, KnowledgeBase } from "../objects/knowledge-base.js";
import { snapshotOf, worldOf } from "../objects/providers.js";
import { expectSignal, type ExecuteOptions } from "../objects/run.js";
import { UrPlan } from "../objects/ur-plan.js";
import { Meter, type Statistics } from "../search/meter.js";
import { list } from "../service/listing.js";
import { REQUEST_OPTIONS } from "../service/request.js";
import type { Exhausted, LimitReached, RequestOptions, Solved, Stopped, Unsolvable } from "../service/results.js";
import { now } from "../service/turns.js";
import type { DerivedFact } from "../model/derived.js";
import type { FactSet } from "../model/fact-set.js";
import { costOfPlan } from "../model/flatten.js";
import { Graph } from "../support/graph.js";
import { MAX_STEPS, type PlanState } from "../model/plan-state.js";
import { formatInstance } from "../model/schema.js";
import { EveError, describeValue, expectFunction, expectList, quote } from "../support/errors.js";
import { toSource, type TextInput } from "../support/input.js";
import { mistake } from "../support/source.js";
import { expectChoice, expectOptions } from "../support/suggest.js";
import type { Fact } from "../terms/term.js";
import type { SourceWarning } from "../support/warnings.js";
import { finish } from "../support/work.js";
import { nodeOf, type Command, type Node } from "./commands.js";
import { Linker, type Library } from "./linker.js";
import { unfoldAll, type Conclusion } from "./offline.js";
import { OnlineRun, type RunOutcome } from "./online.js";
import { publish } from "./publish.js";
import { readCommand, readProcedures } from "./read.js";
import { Tester } from "./tests.js";
import { Unfolder, type Dialect } from "./unfolder.js";
import { warningsOf } from "./warnings.js";

/** What an {@link AgentProgram} is made of. */
export interface AgentProgramOptions {
  /** The primitive actions that can be called by name. */
  readonly actions?: readonly ActionType[] | undefined;
  /** The default is `"openlog"`. */
  readonly dialect?: Dialect | undefined;
  /** One fact of each derived predicate that tests in a text use and no action does. */
  readonly derived?: readonly DerivedFact[] | undefined;
  /** Reads names such as `"5"` in the facts as numbers, and writes numbers as such names. That suits a PDDL task. */
  readonly numerals?: boolean | undefined;
}

/** The limits of a whole list of plans. */
export interface UnfoldOptions extends RequestOptions {
  /** The most steps in a plan. The default is 10,000. */
  readonly maxSteps?: number | undefined;
}

/** A way through a program, as a plan. */
export interface Unfolded extends Omit<Solved, "strategy" | "assumed" | "invented"> {
  /** Tells it from the plans of a search. */
  readonly strategy: "program";
}

/** Why a program has no plan, or no further one. The limit `"bounds"` means a loop that need not end. */
export type Unfinished = Unsolvable | Exhausted | (LimitReached & { readonly reason?: string }) | Stopped;

/** How to run a program online. */
export interface RunOptions extends Pick<ExecuteOptions, "signal" | "context" | "policy" | "clock" | "stopTimeout"> {
  /**
   * Awaited before each unfolding, to bring the knowledge base up to date. An idle program calls it over and over. Its
   * signal is aborted when the run is stopped or fails, and the run then waits for it no longer.
   */
  readonly sense?: ((run: { readonly signal: AbortSignal }) => unknown) | undefined;
}

/**
 * Procedures in OPENLOG or Reactive Pascal (Dávila), whose primitive actions are ordinary action types. A program is
 * unfolded into plans, or run online. While it runs, it emits the events of its steps.
 *
 * @example
 * ```ts
 * const program = new AgentProgram({ actions: [Up, Open] }).read("proc visit(N) begin up(N); open end");
 * const result = await program.plan("visit(3)", facts);
 * ```
 */
export class AgentProgram extends EventEmitter<Omit<ExecutionEvents, "finish">> {
  static {
    refuseOtherEvents(
      this.prototype,
      EXECUTION_EVENTS.filter((name) => name !== "finish"),
    );
  }

  readonly #dialect: Dialect;
  #library: Library;

  constructor(options: AgentProgramOptions = {}) {
    super();
    expectOptions(options, ["actions", "dialect", "derived", "numerals"], "AgentProgram");
    const { actions = [], dialect = "openlog", derived = [], numerals = false } = options;
    const rules = expectList(derived, "The option derived").map((sample) => {
      if ((sample as Partial<DerivedFact> | undefined)?.kind === "derived") return sample.rule;
      throw new EveError(
        "invalid-argument",
        `The option derived lists facts of derived predicates, not ${describeValue(sample)}.`,
      );
    });
    this.#dialect = expectChoice<Dialect>(dialect, ["openlog", "reactive-pascal"], "dialect");
    this.#library = { types: statesOf(actions, "AgentProgram"), procedures: [], clauses: [], rules, numerals };
  }

  /** Adds the procedures and the clauses of a text. */
  read(input: TextInput): this {
    const added = readProcedures(toSource(input, "program"));
    const procedures = [...this.#library.procedures, ...added.procedures];
    const seen = new Set<string>();
    const twice = procedures.find(
      ({ name, parameters }) => seen.size === seen.add(`${name}/${parameters.length}`).size,
    );
    if (twice)
      throw mistake(
        twice.place!,
        `There is a procedure ${quote(twice.name)} already. Choose between the two with "if".`,
        "duplicate",
      );
    const clauses: Statement[] = [...this.#library.clauses, ...added.clauses];
    this.#library = { ...this.#library, procedures, clauses };
    return this;
  }

  /** Checks the program's calls, and names unknown predicates and objects, and procedures named like actions. */
  warnings(main: string | Command, facts: Iterable<Fact> = []): SourceWarning[] {
    const start = factsOf(facts);
    return warningsOf(this.#link(main, start).linker, this.#library, start.relations.size > 0);
  }

  /** The first plan for a command, from the state in which exactly these facts hold. */
  async plan(
    main: string | Command,
    facts: Iterable<Fact>,
    options: UnfoldOptions = {},
  ): Promise<Unfolded | Exclude<Unfinished, Exhausted>> {
    return (await this.plans(main, facts, options).next()).value as Unfolded | Exclude<Unfinished, Exhausted>;
  }

  /** Yields the result for each alternative, each plan once, and returns why there are no more. */
  plans(
    main: string | Command,
    facts: Iterable<Fact>,
    options: UnfoldOptions = {},
  ): AsyncGenerator<Unfolded, Unfinished, undefined> {
    expectOptions(options, ["maxSteps", ...REQUEST_OPTIONS], "plan");
    const { maxSteps = 10_000, ...limits } = options;
    if (!Number.isInteger(maxSteps) || maxSteps < 0 || maxSteps > MAX_STEPS)
      throw new EveError(
        "invalid-argument",
        `maxSteps is a whole number from 0 to ${MAX_STEPS}, not ${describeValue(maxSteps)}.`,
      );
    const [start, dialect, meter] = [factsOf(facts), this.#dialect, new Meter()];
    const { node, linker } = this.#link(main, start);
    function* unfold() {
      const state = start.snapshot();
      const ways = unfoldAll(
        node,
        new Unfolder(linker, yield* Tester.of(linker, state, meter), dialect),
        state,
        maxSteps,
        meter,
      );
      const seen = new Set<string>();
      for (let way = ways.next(); ; way = ways.next()) {
        if (way.done) return way.value;
        const body = way.value && (yield* publish(way.value, start, meter));
        const key = body && keyOfPlan(body);
        const isNew = key !== undefined && seen.size < seen.add(key).size;
        if (isNew) meter.claim(2 * key.length);
        yield isNew ? body : undefined;
      }
    }
    return resultsOf(list(limits, unfold, meter), meter);
  }

  /**
   * Runs a command online, against a knowledge base that the steps change and that observations are added to. It
   * rejects as `execute` does if a step fails, and with the code `"gave-up"` if the program cannot go on.
   */
  async run(main: string | Command, knowledgeBase: KnowledgeBase, options: RunOptions = {}): Promise<RunOutcome> {
    expectOptions(options, ["sense", "signal", "context", "policy", "clock", "stopTimeout"], "run");
    const { sense, ...rest } = options;
    expectSignal(rest.signal);
    if (sense !== undefined) expectFunction(sense, "The option sense");
    if ((knowledgeBase as Partial<KnowledgeBase> | undefined)?.[FACTS]?.() === undefined)
      throw new EveError("invalid-argument", `run needs a KnowledgeBase, not ${describeValue(knowledgeBase)}.`);
    const snapshot = () => snapshotOf(knowledgeBase, []);
    const { node, linker } = this.#link(main, snapshot());
    const tester = finish(Tester.of(linker, snapshot(), new Meter()));
    const emit = (name: keyof ExecutionEvents, event: never) => this.emit(name as "step:start", event);
    const surroundings = { world: worldOf(knowledgeBase), snapshot, sense, options: rest, emit };
    return new OnlineRun(node, new Unfolder(linker, tester, this.#dialect), tester, surroundings).run();
  }

  #link(main: string | Command, facts: FactSet): { node: Node; linker: Linker } {
    const node = typeof main === "string" ? readCommand(toSource(main, "main")) : nodeOf(main, "A program");
    return { node, linker: new Linker(this.#library, node, facts) };
  }
}

function factsOf(facts: Iterable<Fact>): FactSet {
  return snapshotOf(facts instanceof KnowledgeBase ? facts : new KnowledgeBase().add(facts), []);
}

function keyOfPlan({ steps, ordering }: PlanState): string {
  const { from, to } = Graph.of(ordering);
  return `${steps
    .toArray()
    .map(({ event }) => formatInstance(event))
    .join()} ${from.join()} ${to.join()}`;
}

async function* resultsOf(
  bodies: ReturnType<typeof list<PlanState, Conclusion>>,
  meter: Meter,
): AsyncGenerator<Unfolded, Unfinished, undefined> {
  for (let [count, time] = [0, 0]; ; count++) {
    const began = now();
    const { done, value } = await bodies.next();
    const statistics: Statistics = meter.statistics((time += now() - began));
    if (!done) {
      const state = { ...stateOf(UrPlan, "plan"), body: value };
      yield {
        status: "solved",
        plan: instantiate(state) as UrPlan,
        bindings: {},
        cost: costOfPlan(state),
        optimal: false,
        strategy: "program",
        statistics,
      };
    } else if (value.status !== "done") return value;
    else if (value.result.endless !== undefined)
      return { status: "limit", limit: "bounds", reason: value.result.endless, statistics };
    else if (count > 0) return { status: "exhausted", statistics };
    else
      return {
        status: "unsolvable",
        reason: `The program cannot go on: ${value.result.failure ?? "its sides wait for each other."}`,
        statistics,
      };
  }
}
