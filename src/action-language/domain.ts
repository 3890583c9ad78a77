import type { LogicProgram } from "../logic/program.js";
import { stateOf, type ActionType } from "../objects/create.js";
import type { Meter } from "../search/meter.js";
import { compute, list, resultOf } from "../service/listing.js";
import type { RequestOptions } from "../service/results.js";
import type { Literal } from "../model/conditions.js";
import { FactSet } from "../model/fact-set.js";
import { Universe } from "../model/universe.js";
import { not } from "../terms/connectives.js";
import { EveError, describeValue, expectList } from "../support/errors.js";
import { toSource, type TextInput } from "../support/input.js";
import { expectChoice, expectOptions } from "../support/suggest.js";
import type { Fact } from "../terms/term.js";
import { Warnings, type SourceWarning } from "../support/warnings.js";
import { writeAtom } from "../logic/text/write.js";
import { sentencesOf } from "./bridge.js";
import { Circuit, FALSE, TRUE } from "./circuit.js";
import { Description, type Claim, type Dialect, type ValueProposition } from "./description.js";
import { encode } from "./encoding.js";
import { Model } from "./model.js";
import { readClaim, readSentences } from "./read.js";
import { Reasoner } from "./reasoner.js";
import { expectGround, expectKnown, hint, sequenceOf, signedOf, unitsOf, type CompoundAction } from "./terms.js";
import { Transitions } from "./transition.js";

/** A value proposition: text such as `"-hurt after {run_into}; pull"`, or literals that hold after a sequence. */
export type Query =
  string | { readonly holds: Literal | readonly Literal[]; readonly after?: readonly CompoundAction[] };

/** What an action does in one state. */
export interface Transition {
  /** False in A_C if anything is disputed. Then there is no next state. */
  readonly defined: boolean;
  /** The facts that are certain to hold afterwards. */
  readonly holds: Fact[];
  /** The facts that some of the actions cause and others end. In A_C+, each may hold or not. */
  readonly disputed: Fact[];
}

/** What {@link ActionDomain.entails} resolves to. */
export interface Entailment {
  /** Whether the query is true in every model. Without any model, every query is. */
  readonly entailed: boolean;
  /** Whether there is a model. */
  readonly consistent: boolean;
  /** A model in which the query is not true, if there is one. */
  readonly counterModel?: Model;
  /** Given with a counter-model. False if in it the sequence has a conflict, and so in A_C no next state. */
  readonly defined?: boolean;
}

/** What {@link ActionDomain.infer} resolves to. */
export interface Inference {
  /** Whether there is a model. If not, the lists are empty. */
  readonly consistent: boolean;
  /** False if in A_C some model has no state after the sequence, because of a conflict. Then the lists are empty. */
  readonly defined: boolean;
  /** The literals that hold in every model. */
  readonly certain: Literal[];
  /** The other fluents. */
  readonly open: Fact[];
}

/**
 * A domain description in A_C or A_C+ (Bornscheuer and Thielscher): what actions cause alone and together, and what was
 * observed. Nothing else is known of the start. A question uses the domain as it was when it was asked.
 *
 * @example
 * ```ts
 * const door = new ActionDomain().read("{run_into} causes hurt if -open. -hurt after {run_into}.");
 * await door.entails("initially open"); // { entailed: true, consistent: true }
 * ```
 */
export class ActionDomain {
  readonly #description: Description;

  /** The default dialect is `"ac+"`. */
  constructor(options: { readonly dialect?: Dialect | undefined } = {}) {
    expectOptions(options, ["dialect"], "ActionDomain");
    this.#description = new Description(expectChoice<Dialect>(options.dialect ?? "ac+", ["ac", "ac+"], "dialect"));
  }

  /** Adds the propositions of a text. */
  read(input: TextInput): this {
    for (const sentence of readSentences(toSource(input, "domain"))) this.#description.add(sentence, true);
    return this;
  }

  /** Adds `action causes effects if conditions`. */
  addEffect(action: CompoundAction, effects: Literal | readonly Literal[], conditions: readonly Literal[] = []): this {
    const units = unitsOf(action);
    if (units.length === 0)
      throw new EveError("invalid-argument", "The empty action causes nothing. Name at least one.");
    this.#description.add({
      units,
      literals: signedOf(effects, "An effect"),
      conditions: signedOf(conditions, "A condition"),
    });
    return this;
  }

  /** Adds `literals after sequence`, or without a sequence `initially literals`. */
  addObservation(literals: Literal | readonly Literal[], sequence: readonly CompoundAction[] = []): this {
    this.#description.add({ literals: signedOf(literals, "An observation"), sequence: sequenceOf(sequence) });
    return this;
  }

  /** Adds the effects of steps whose roles are all bound, each as a unit action. `facts` give objects their types. */
  addSteps(steps: readonly ActionType[], facts: Iterable<Fact> = []): this {
    const universe = new Universe(new FactSet([...facts].map((fact) => expectGround(fact, "A fact"))));
    const units = unitsOf(expectList(steps, "The steps of addSteps"));
    for (const sentence of steps.flatMap((step) => sentencesOf(stateOf(step, "addSteps"), universe)))
      this.#description.add(sentence);
    this.#description.actionOf(units);
    return this;
  }

  /** What an action does in the state in which exactly these facts hold. Observations play no part. */
  transition(state: Iterable<Fact>, action: CompoundAction): Transition {
    const { fluents, units, effects, dialect } = this.#description;
    const facts = new FactSet([...state].map((fact) => expectGround(fact, "A part of a state")));
    const bits = fluents.atoms.map((fact) => (facts.has(fact) ? TRUE : FALSE));
    const numbers = unitsOf(action).map((unit) => expectKnown(unit, units));
    const disputed: Fact[] = [];
    for (const { fluent, positive, negative } of new Transitions(effects, new Circuit()).caused(
      [...new Set(numbers)],
      bits,
    )) {
      if (positive === TRUE && negative === TRUE) disputed.push(fluents.atoms[fluent]!);
      if (positive === TRUE || negative === TRUE) facts.set(fluents.atoms[fluent]!, negative !== TRUE);
    }
    const defined = dialect === "ac+" || disputed.length === 0;
    return { defined, holds: defined ? [...facts] : [], disputed };
  }

  /** Whether the query is true in every model. In A_C that takes every transition on its way to be defined. */
  async entails(query: Query, options: RequestOptions = {}): Promise<Entailment> {
    const [description, { values, sequence }] = this.#ask(query, typeof query !== "string");
    function* decide(meter: Meter) {
      const reasoner = yield* Reasoner.of(description, sequence, meter);
      const solution = yield* reasoner.find(values);
      if (solution)
        return {
          entailed: false,
          consistent: true,
          counterModel: new Model(description, solution),
          defined: solution.isDefined,
        };
      return { entailed: true, consistent: (yield* reasoner.find()) !== undefined };
    }
    return resultOf(await compute(options, decide));
  }

  /** Whether there is a model. */
  async isConsistent(options: RequestOptions = {}): Promise<boolean> {
    return (await this.entails({ holds: [] }, options)).consistent;
  }

  /** All that is certain after a sequence, or by default at the start, given the observations. */
  async infer(sequence: readonly CompoundAction[] = [], options: RequestOptions = {}): Promise<Inference> {
    const [description, asked] = this.#ask({ holds: [], after: sequence }, true);
    function* decide(meter: Meter) {
      const reasoner = yield* Reasoner.of(description, asked.sequence, meter);
      if (!(yield* reasoner.find())) return { consistent: false, defined: true, certain: [], open: [] };
      const [values, { atoms }] = [yield* reasoner.certainties(), description.fluents];
      if (!values) return { consistent: true, defined: false, certain: [], open: [] };
      const certain = atoms.flatMap((fact, fluent) =>
        values[fluent] === undefined ? [] : [values[fluent] ? fact : not(fact)],
      );
      return {
        consistent: true,
        defined: true,
        certain,
        open: atoms.filter((_, fluent) => values[fluent] === undefined),
      };
    }
    return resultOf(await compute(options, decide));
  }

  /** Yields every model once. They double in number with each fluent of which nothing is known. */
  async *models(options: RequestOptions = {}): AsyncGenerator<Model, void, undefined> {
    const description = this.#description.copy();
    function* all(meter: Meter) {
      for (const solution of (yield* Reasoner.of(description, [], meter)).all())
        yield solution && new Model(description, solution);
    }
    resultOf(yield* list(options, all));
  }

  /** The domain as the logic program of the paper's section 5. It defines `model(Start)`, and for a query `counter_model(Start)`. */
  toLogicProgram(query?: Query): LogicProgram {
    return query === undefined ? encode(this.#description) : encode(...this.#ask(query));
  }

  /** Names the fluents and actions of a query that the domain says nothing of, and observed actions that look misspelt. */
  warnings(query: Query): SourceWarning[] {
    const [description, warnings] = [this.#ask(query)[0], new Warnings()];
    for (const [kind, what] of [
      ["fluents", "fluent"],
      ["units", "action"],
    ] as const) {
      const known = this.#description[kind].atoms;
      for (const atom of description[kind].atoms.slice(known.length, known.length + 10))
        warnings.add(undefined, `The domain says nothing of the ${what} ${writeAtom(atom)}.${hint(atom, known)}`);
    }
    const { units, effects, observations } = this.#description;
    const effective = new Set(effects.flatMap(({ action }) => action));
    const observed = new Set(observations.flatMap(({ sequence }) => sequence.flat()));
    const known = [...effective].map((unit) => units.atoms[unit]!);
    for (const unit of [...observed].filter((it) => !effective.has(it)).slice(0, 10)) {
      const like = hint(units.atoms[unit]!, known);
      if (like) warnings.add(undefined, `The observed action ${writeAtom(units.atoms[unit]!)} causes nothing.${like}`);
    }
    return warnings.list;
  }

  /** `isStrict` refuses an action that the domain says nothing of. */
  #ask(query: Query, isStrict = false): [Description, ValueProposition] {
    const [description, claim] = [this.#description.copy(), claimOf(query)];
    if (isStrict) for (const unit of claim.sequence.flat()) expectKnown(unit, description.units);
    return [description, description.propositionOf(claim, typeof query === "string")];
  }
}

function claimOf(query: Query): Claim {
  if (typeof query === "string") return readClaim(toSource(query, "query"));
  if (typeof query !== "object" || query === null || !("holds" in query))
    throw new EveError("invalid-argument", `A query is a text or { holds, after }, not ${describeValue(query)}.`);
  expectOptions(query, ["holds", "after"], "query");
  return { literals: signedOf(query.holds, "What a query asks"), sequence: sequenceOf(query.after ?? []) };
}
