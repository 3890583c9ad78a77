import type { EventState } from "../../objects/event-type.js";
import type { Condition } from "../../model/conditions.js";
import type { Lists } from "../../support/graph.js";
import { roleValues } from "../../model/schema.js";
import { and, junction, not } from "../../terms/connectives.js";
import type { Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { groupBy, invert } from "../../support/counting-sort.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { atomOf, isPositive, literalOf, negated } from "../state-space/literals.js";
import { Mutexes } from "../state-space/mutexes.js";
import type { Meter } from "../meter.js";
import { LandmarkBound } from "./landmark-bound.js";
import {
  PROVED,
  REFUTED,
  type Candidate,
  type Goal,
  type Likeness,
  type Operator,
  type Shortage,
  type StepEffect,
  type Theory,
} from "./theory.js";

/** Mutexes are left out where one pass over the operators would read more words than this. */
const MUTEX_EFFORT = 2e7;

const NONE: readonly never[] = [];
const ALWAYS = [() => true];

export interface GroundOperator extends Operator<number> {
  /** -1 for a given step that has no operator. */
  readonly index: number;
}

export interface GroundCandidate extends Candidate<number> {
  readonly index: number;
}

/** A step of the given plan: its operator, or whether it succeeds if it has none. */
export type GivenOperator = { readonly event: EventState; readonly operator: number | boolean };

/** The theory of a grounded task. Operators are wrapped only when the search meets them. */
export class GroundTheory implements Theory<number> {
  readonly goal: Goal<number>;
  readonly given: readonly GroundOperator[];
  readonly lookup = () => undefined;
  readonly #initial: Uint8Array;
  readonly #givers: Lists;
  readonly #conditionalGivers = new Map<number, Set<number>>();
  readonly #axioms: Lists;
  readonly #operators = new Map<number, GroundOperator>();
  readonly #candidates: (GroundCandidate[] | undefined)[];
  readonly #goals = new Map<number, Goal<number>>();

  private constructor(
    private readonly task: GroundTask,
    private readonly types: readonly EventState[],
    given: readonly GivenOperator[],
    readonly mutexes: Mutexes | undefined,
    private readonly bound: LandmarkBound,
    indexes: { givers: Lists; axioms: Lists },
    private readonly account: MemoryAccount,
  ) {
    this.#initial = new Uint8Array(task.atomCount);
    for (const atom of task.initial) this.#initial[atom] = 1;
    this.#givers = indexes.givers;
    this.#axioms = indexes.axioms;
    for (let operator = 0, effect = 0; effect < task.conditionalEffects.length; operator++) {
      for (; effect < task.firstConditional[operator + 1]!; effect++) {
        const literal = task.conditionalEffects[effect]!;
        this.#conditionalGivers.set(literal, (this.#conditionalGivers.get(literal) ?? new Set()).add(operator));
      }
    }
    this.#candidates = new Array<GroundCandidate[] | undefined>(2 * task.atomCount);
    this.goal = this.#conjunction(task.goal, true);
    this.given = given.map(({ event, operator }) =>
      typeof operator === "number" ? { ...this.#operator(operator), event } : inert(event, operator),
    );
  }

  static *of(
    task: GroundTask,
    types: readonly EventState[],
    given: readonly GivenOperator[],
    meter: Meter,
  ): Work<GroundTheory> {
    const bound = yield* LandmarkBound.of(task, types.length, meter);
    const affordable = Mutexes.effortFor(task) <= MUTEX_EFFORT;
    yield void (meter.abductiveWork += affordable ? Mutexes.effortFor(task) / 30 : 0);
    const mutexes = affordable ? yield* Mutexes.of(task, meter) : undefined;
    const givers = yield* invert(task.effects, 2 * task.atomCount, meter);
    const axioms = yield* groupBy(task.axiomHeads, task.atomCount);
    return new GroundTheory(task, types, given, mutexes, bound, { givers, axioms }, meter);
  }

  mark(): number {
    return 0;
  }

  undo(): void {
    // Nothing is ever bound.
  }

  compare(first: number, second: number): Likeness {
    return atomOf(first) === atomOf(second) ? "same" : "different";
  }

  unify(first: number, second: number): boolean {
    return atomOf(first) === atomOf(second);
  }

  separate(first: number, second: number): boolean {
    return atomOf(first) !== atomOf(second);
  }

  keyOf(literal: number): number {
    return literal;
  }

  isPositive(literal: number): boolean {
    return isPositive(literal);
  }

  describe(literal: number): Condition {
    const atom = atomOf(literal);
    const bodies = () =>
      Array.from(this.#axioms.at(atom), (axiom) => this.#describeAll(this.task.axiomBodies.at(axiom)));
    const condition: Condition = this.task.factOf(atom) ?? junction("or", bodies());
    return isPositive(literal) ? condition : not(condition);
  }

  countFromStart(literal: number): number {
    return this.#initial[atomOf(literal)]! ^ (literal & 1);
  }

  fromStart(literal: number): readonly (() => boolean)[] {
    return this.countFromStart(literal) === 1 ? ALWAYS : NONE;
  }

  candidates(literal: number): readonly GroundCandidate[] {
    return (this.#candidates[literal] ??= this.#findCandidates(literal));
  }

  estimate(operators: readonly Operator<number>[], shortages: readonly Shortage<number>[]): number {
    this.bound.begin(operators as readonly GroundOperator[]);
    for (const { literal, count } of shortages) this.bound.require(this.candidates(literal), count);
    return this.bound.value;
  }

  wasCounted(candidate: Candidate<number>): boolean {
    return this.bound.counted((candidate as GroundCandidate).index);
  }

  complete(): Iterable<boolean> {
    return [true];
  }

  #findCandidates(literal: number): GroundCandidate[] {
    const { task, mutexes, types } = this;
    const indexes = [...this.#givers.at(literal), ...(this.#conditionalGivers.get(literal) ?? NONE)].filter(
      (index) => task.actionIndexes[index]! < types.length && mutexes?.usable[index] !== 0,
    );
    this.account.claim(200 * indexes.length);
    return this.bound.easiestFirst(indexes).flatMap((index) => {
      const conditional = task.conditionalEffects.subarray(
        task.firstConditional[index],
        task.firstConditional[index + 1],
      );
      const ways = conditional.filter((effect) => effect === literal).length || 1;
      return Array.from({ length: ways }, (_, way) => ({
        index,
        describe: () => ({
          type: this.#operator(index).event.schema.name,
          roles: roleValues(this.#operator(index).event),
        }),
        create: () => ({ operator: this.#operator(index), effect: this.#operator(index).giving(literal)[way]! }),
      }));
    });
  }

  #operator(index: number): GroundOperator {
    let operator = this.#operators.get(index);
    if (!operator) this.#operators.set(index, (operator = this.#wrap(index)));
    return operator;
  }

  #wrap(index: number): GroundOperator {
    const { task, mutexes } = this;
    const effects = new Map<number, StepEffect<number>[]>();
    for (const literal of task.effects.at(index)) effects.set(literal, [{ literal }]);
    for (let effect = task.firstConditional[index]!; effect < task.firstConditional[index + 1]!; effect++) {
      const literal = task.conditionalEffects[effect]!;
      const condition = (positive: boolean) => this.#conjunction(task.effectConditions.at(effect), positive);
      effects.set(literal, [...(effects.get(literal) ?? NONE), { literal, condition }]);
    }
    const excluded = new Int32Array(Math.ceil(task.basicCount / 16));
    const exclude = (literal: number) => (excluded[literal >> 5]! |= 1 << literal);
    const byMutex = mutexes?.excludedBy(index);
    for (let atom = 0; byMutex && atom < task.basicCount; atom++)
      if ((byMutex[atom >> 5]! >> atom) & 1) exclude(literalOf(atom, true));
    for (const literal of task.preconditions.at(index))
      if (atomOf(literal) < task.basicCount) exclude(negated(literal));
    // A conditional addition may cancel a removal.
    for (const literal of task.effects.at(index))
      if (isPositive(literal) || !effects.has(negated(literal))) exclude(negated(literal));
    this.account.claim(600 + 100 * effects.size + excluded.byteLength);
    const success = this.#conjunction(task.preconditions.at(index), true);
    return {
      index,
      event: { ...this.types[task.actionIndexes[index]!]!, values: task.valuesOf(index) },
      precondition: (positive) => (positive ? success : this.#conjunction(task.preconditions.at(index), false)),
      giving: (literal) => effects.get(literal) ?? NONE,
      undoing: (literal) => effects.get(negated(literal)) ?? NONE,
      excludes: (literal) => ((excluded[literal >> 5]! >> literal) & 1) === 1,
    };
  }

  #conjunction(literals: Int32Array, positive: boolean): Goal<number> {
    const parts = Array.from(literals, (literal) => this.#goal(positive ? literal : negated(literal)));
    return positive ? { kind: "all", parts } : { kind: "any", parts, describe: () => not(this.#describeAll(literals)) };
  }

  #describeAll(literals: Int32Array): Condition {
    const parts = Array.from(literals, (literal) => this.describe(literal));
    return parts.length === 1 ? parts[0]! : and(...parts);
  }

  #goal(literal: number): Goal<number> {
    let goal = this.#goals.get(literal);
    if (goal) return goal;
    const [key, positive] = [atomOf(literal), isPositive(literal)];
    let body: Goal<number> | undefined;
    const unfold = (): Goal<number> => {
      const parts = Array.from(this.#axioms.at(key), (axiom) =>
        this.#conjunction(this.task.axiomBodies.at(axiom), positive),
      );
      return positive ? { kind: "any", parts, describe: () => this.describe(literal) } : { kind: "all", parts };
    };
    goal =
      key < this.task.basicCount
        ? { kind: "literal", literal }
        : { kind: "derived", key, positive, unfold: () => (body ??= unfold()) };
    this.#goals.set(literal, goal);
    return goal;
  }
}

function inert(event: EventState, succeeds: boolean): GroundOperator {
  return {
    index: -1,
    event,
    precondition: (positive) => (positive === succeeds ? PROVED : REFUTED),
    giving: () => NONE,
    undoing: () => NONE,
    excludes: () => false,
  };
}
