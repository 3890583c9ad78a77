/*
 * Answers questions about all models of a description (Bornscheuer and Thielscher, sections 2 and 3) without going
 * through them. A model is a start state, and in A_C+ an outcome for each dispute. These are the free variables of a
 * circuit, which computes from them the state at every moment that a proposition mentions. The observations are
 * required to be true. So the circuit's solutions are the models, and its size does not depend on how many there are.
 *
 * A query is entailed if there is no solution in which it is false.
 */

import type { Meter } from "../search/meter.js";
import { appendTo } from "../support/maps.js";
import { Pace, type Work } from "../support/work.js";
import { Circuit, FALSE, TRUE } from "./circuit.js";
import type { Description, Dialect } from "./description.js";
import { EffectCircuit, holdsIn, type Causation, type SymbolicState } from "./effect-circuit.js";
import { Moment } from "./moments.js";
import type { FluentLiteral, UnitSet } from "./propositions.js";
import { negate, type SatLiteral, type SatSolver } from "./sat-solver.js";

/** A model, with its fluents as numbers. */
export interface NumberedModel {
  /** By fluent, whether it holds at the start. */
  readonly start: readonly boolean[];
  readonly rootMoment: Moment;
  /** By moment, the disputed fluents that came out true. */
  readonly disputesWon: ReadonlyMap<Moment, readonly number[]>;
  /** Whether there is a state at the moment that is asked about. In A_C there is none after a conflict. */
  readonly isDefined: boolean;
}

/** By fluent, the value that every model gives it, or `undefined` if they differ. */
export type CertainValues = (boolean | undefined)[];

/** A fluent that may be disputed at a moment, in A_C+. */
interface PossibleDispute {
  readonly moment: Moment;
  readonly fluent: number;
  /** True if the fluent is disputed and comes out true. */
  readonly isWon: SatLiteral;
}

/** An item on the stack of the walk through the tree of moments. */
type MomentVisit =
  | { readonly kind: "enter"; readonly moment: Moment; readonly isParentDefined: SatLiteral }
  | { readonly kind: "leave"; readonly oldValues: readonly { readonly fluent: number; readonly value: SatLiteral }[] };

/** The value that is assumed for one free variable while the models are listed. */
interface AssumedChoice {
  readonly literal: SatLiteral;
  readonly isSecondValue: boolean;
}

/** The circuit for one description, and one sequence of actions that is asked about. */
export class Reasoner {
  readonly #dialect: Dialect;
  readonly #circuit: Circuit;
  readonly #solver: SatSolver;
  readonly #rootMoment: Moment;
  readonly #startState: SymbolicState;
  readonly #disputes: PossibleDispute[] = [];
  /** The state after the sequence that is asked about, and whether there is one. */
  #asked!: { readonly state: SymbolicState; readonly isDefined: SatLiteral };

  private constructor(description: Description, meter: Meter) {
    this.#dialect = description.dialect;
    this.#circuit = new Circuit(meter);
    this.#solver = this.#circuit.solver;
    this.#rootMoment = Moment.treeOf(description.observations);
    this.#startState = description.fluents.atoms.map(() => this.#solver.newVariable());
  }

  static *of(description: Description, askedSequence: readonly UnitSet[], meter: Meter): Work<Reasoner> {
    const reasoner = new Reasoner(description, meter);
    const askedMoment = reasoner.#rootMoment.extend(askedSequence);
    yield* reasoner.#encodeMoments(new EffectCircuit(description.effects, reasoner.#circuit), askedMoment);
    return reasoner;
  }

  /**
   * Walks through the tree depth first. One state serves all moments: what a moment changes is undone on leaving it.
   */
  *#encodeMoments(effects: EffectCircuit, askedMoment: Moment): Work {
    const state = [...this.#startState];
    const stack: MomentVisit[] = [{ kind: "enter", moment: this.#rootMoment, isParentDefined: TRUE }];
    const pace = new Pace(200);

    while (stack.length > 0) {
      const visit = stack.pop()!;
      if (visit.kind === "leave") {
        for (const { fluent, value } of visit.oldValues) state[fluent] = value;
        continue;
      }

      const { moment, isParentDefined } = visit;
      const causations = effects.causationsOf(moment.action, state);
      const oldValues = causations.map(({ fluent }) => ({ fluent, value: state[fluent]! }));
      stack.push({ kind: "leave", oldValues });

      const conflicts = this.#applyCausations(causations, state, moment);
      const isDefined = this.#dialect === "ac" ? this.#circuit.and([isParentDefined, ...conflicts.map(negate)]) : TRUE;
      this.#requireObservations(moment, state, isDefined);
      if (moment === askedMoment) this.#asked = { state: [...state], isDefined };

      for (const child of moment.children) stack.push({ kind: "enter", moment: child, isParentDefined: isDefined });
      if (pace.due(1 + causations.length)) yield;
    }
  }

  /** Changes a state into the next. Returns, for each fluent that is touched, whether it is disputed. */
  #applyCausations(causations: readonly Causation[], state: SatLiteral[], moment: Moment): SatLiteral[] {
    const circuit = this.#circuit;
    const conflicts: SatLiteral[] = [];
    for (const { fluent, causesTrue, causesFalse } of causations) {
      const isDisputed = circuit.and([causesTrue, causesFalse]);
      conflicts.push(isDisputed);

      const isWon = this.#addDispute(moment, fluent, isDisputed);
      const isCausedOrKept = circuit.or([causesTrue, state[fluent]!]);
      const holdsUndisputed = circuit.and([negate(causesFalse), isCausedOrKept]);
      state[fluent] = circuit.or([isWon, holdsUndisputed]);
    }
    return conflicts;
  }

  /** In A_C+, a free variable decides each dispute. Returns whether there is a dispute that comes out true. */
  #addDispute(moment: Moment, fluent: number, isDisputed: SatLiteral): SatLiteral {
    if (this.#dialect === "ac" || isDisputed === FALSE) return FALSE;
    const isWon = this.#circuit.and([isDisputed, this.#solver.newVariable()]);
    this.#disputes.push({ moment, fluent, isWon });
    return isWon;
  }

  /** An observation says that there is a state at its moment, and that its literals hold there. */
  #requireObservations({ observed }: Moment, state: SymbolicState, isDefined: SatLiteral): void {
    if (observed.length === 0) return;
    this.#solver.addClause([isDefined]);
    for (const literal of observed) this.#solver.addClause([holdsIn(state, literal)]);
  }

  /** Any model, if there is one. */
  *findModel(): Work<NumberedModel | undefined> {
    const isSatisfiable = yield* this.#solver.solve();
    return isSatisfiable ? this.#currentModel() : undefined;
  }

  /** A model in which the sequence that is asked about has no state, or one where the literals do not all hold. */
  *findCounterModel(literals: readonly FluentLiteral[]): Work<NumberedModel | undefined> {
    const { state, isDefined } = this.#asked;
    const queryHolds = this.#circuit.and([isDefined, ...literals.map((literal) => holdsIn(state, literal))]);
    const isSatisfiable = yield* this.#solver.solve([negate(queryHolds)]);
    return isSatisfiable ? this.#currentModel() : undefined;
  }

  /**
   * What is certain after the sequence that is asked about, or nothing if some model has no state there. There must be
   * a model. The values of one model are the candidates, and each is dropped when another model is found to differ on
   * it.
   */
  *certainValues(): Work<CertainValues | undefined> {
    const solver = this.#solver;
    const { state, isDefined } = this.#asked;
    const mayBeUndefined = yield* solver.solve([negate(isDefined)]);
    if (mayBeUndefined) return undefined;

    yield* solver.solve();
    const candidates: CertainValues = state.map((literal) => solver.isTrue(literal));
    const pace = new Pace();
    // The passes over all fluents are made only after a new model, so a fluent that is certain costs constant time.
    let hasNewModel = true;

    for (const [fluent, literal] of state.entries()) {
      const candidate = candidates[fluent];
      if (candidate === undefined) continue;

      if (hasNewModel) this.#preferToDifferFrom(candidates);
      hasNewModel = yield* solver.solve([candidate ? negate(literal) : literal]);
      if (hasNewModel) this.#dropRefuted(candidates);
      if (pace.due(hasNewModel ? state.length : 5)) yield;
    }
    return candidates;
  }

  /** To ask for all candidates to differ at once settles most of the open fluents with one model. */
  #preferToDifferFrom(candidates: CertainValues): void {
    for (const [fluent, literal] of this.#asked.state.entries()) {
      const candidate = candidates[fluent];
      if (candidate !== undefined) this.#solver.prefer(candidate ? negate(literal) : literal);
    }
  }

  #dropRefuted(candidates: CertainValues): void {
    for (const [fluent, literal] of this.#asked.state.entries()) {
      if (candidates[fluent] !== this.#solver.isTrue(literal)) candidates[fluent] = undefined;
    }
  }

  /**
   * Yields every model once, and `undefined` wherever it may be paused. It backtracks over the start values and the
   * disputes: the next model differs from the last in the latest of them that has another value left.
   */
  *allModels(): Generator<NumberedModel | undefined, void, undefined> {
    const solver = this.#solver;
    const choices = [...this.#startState, ...this.#disputes.map(({ isWon }) => isWon)];
    const assumed: AssumedChoice[] = [];

    for (;;) {
      const isSatisfiable = yield* solver.solve(assumed.map(({ literal }) => literal));
      if (isSatisfiable) {
        for (const choice of choices.slice(assumed.length)) {
          assumed.push({ literal: solver.isTrue(choice) ? choice : negate(choice), isSecondValue: false });
        }
        yield this.#currentModel();
      } else {
        yield;
      }

      while (assumed.at(-1)?.isSecondValue) assumed.pop();
      const latest = assumed.pop();
      if (!latest) return;
      assumed.push({ literal: negate(latest.literal), isSecondValue: true });
    }
  }

  /** The model for the solution that the solver has just found. */
  #currentModel(): NumberedModel {
    const solver = this.#solver;
    const disputesWon = new Map<Moment, number[]>();
    for (const { moment, fluent, isWon } of this.#disputes) {
      if (solver.isTrue(isWon)) appendTo(disputesWon, moment, fluent);
    }
    return {
      start: this.#startState.map((literal) => solver.isTrue(literal)),
      rootMoment: this.#rootMoment,
      disputesWon,
      isDefined: solver.isTrue(this.#asked.isDefined),
    };
  }
}
