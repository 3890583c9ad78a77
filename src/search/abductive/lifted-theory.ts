import { unboundGoal } from "../../calculus/goals.js";
import type { EventState } from "../../objects/event-type.js";
import type { Condition } from "../../model/conditions.js";
import { roleLookup, roleValues } from "../../model/schema.js";
import { substituteIn } from "../../model/traverse.js";
import { not } from "../../terms/connectives.js";
import { eq, type Constraint } from "../../terms/constraints.js";
import { freshVariable, type Lookup } from "../../terms/construct.js";
import { label } from "../../terms/label.js";
import { ConstraintStore } from "../../terms/store.js";
import { collectVariables, isGround, type Fact, type Term } from "../../terms/term.js";
import type { Work } from "../../support/work.js";
import type { Meter } from "../meter.js";
import type { Task } from "../search.js";
import { unboundRole } from "../unbound.js";
import { LiftedGoals, type LiftedLiteral } from "./lifted-goals.js";
import { LiftedOperator } from "./lifted-operator.js";
import {
  REFUTED,
  type Candidate,
  type Goal,
  type Likeness,
  type Operator,
  type Shortage,
  type Theory,
} from "./theory.js";

interface LiftedCandidate extends Candidate<LiftedLiteral> {
  readonly prototype: LiftedOperator;
}

/** Larger groups of start facts are counted without trying each. */
const MOST_TRIED = 32;
/** What a goal counts for in a budget, since each will add to the work of every node. */
const GOAL_WORK = 50;

/** The theory of a task that is not grounded. Roles stay variables until a link or the end of the search binds them. */
export class LiftedTheory implements Theory<LiftedLiteral> {
  readonly goal: Goal<LiftedLiteral>;
  readonly given: readonly LiftedOperator[];
  readonly #store = new ConstraintStore();
  readonly #goals: LiftedGoals;
  readonly lookup: Lookup = this.#store.lookup;
  /** An instance of each usable type, with its domains and constraints posted, to try literals against. */
  readonly #prototypes: { type: EventState; prototype: LiftedOperator }[] = [];
  readonly #counted = new Set<LiftedOperator>();
  /** The variables of the goals, and the goals in terms of them. */
  readonly #wanted: Term[];
  readonly #goalLookup: Lookup;

  constructor(
    private readonly task: Task,
    root: EventState,
    given: readonly { readonly event: EventState; readonly hollow: boolean }[],
  ) {
    const { goals } = task;
    this.#goals = new LiftedGoals(this.#store, task.universe);
    this.given = given.map(({ event, hollow }) => this.#operator(event, hollow));
    this.#wanted = goals.variables.map(({ name }) => freshVariable(name));
    this.#goalLookup = (variable) => this.#wanted[goals.variables.findIndex(({ id }) => id === variable.id)];
    const whole = this.#operator(root, true);
    const possible = [whole, ...this.given].every((operator) => operator.confine());
    this.goal = possible
      ? { kind: "all", parts: [whole.precondition(true), this.#goals.all(goals.conditions, this.#goalLookup, true)] }
      : REFUTED;
  }

  mark(): number {
    return this.#store.mark();
  }

  undo(mark: number): void {
    const { witnesses } = this.#goals;
    while (witnesses.length > 0 && witnesses.at(-1)!.mark >= mark) witnesses.pop();
    this.#store.undo(mark);
  }

  compare(first: LiftedLiteral, second: LiftedLiteral): Likeness {
    if (first.fact.name !== second.fact.name) return "different";
    if (this.#store.identical(first.fact, second.fact)) return "same";
    return this.#fit(first.fact, second.fact) ? "maybe" : "different";
  }

  unify(first: LiftedLiteral, second: LiftedLiteral): boolean {
    return this.#store.equate(first.fact, second.fact);
  }

  separate(first: LiftedLiteral, second: LiftedLiteral): boolean {
    return this.#store.post(eq(first.fact, second.fact), false);
  }

  keyOf(literal: LiftedLiteral): unknown {
    const fact = this.#store.resolveFact(literal.fact);
    return isGround(fact) ? `${literal.positive} ${fact.key}` : literal;
  }

  isPositive(literal: LiftedLiteral): boolean {
    return literal.positive;
  }

  describe({ fact, positive }: LiftedLiteral): Condition {
    const current = this.#store.resolveFact(fact);
    return positive ? current : not(current);
  }

  countFromStart(literal: LiftedLiteral): number {
    const fact = this.#store.resolveFact(literal.fact);
    if (isGround(fact)) return this.task.start.has(fact) === literal.positive ? 1 : 0;
    if (!literal.positive) return 1;
    const size = this.task.start.relations.get(fact.name)?.narrow(fact).size ?? 0;
    return size > MOST_TRIED
      ? size
      : [...this.task.start.candidates(fact)].filter((known) => this.#fit(fact, known)).length;
  }

  fromStart(literal: LiftedLiteral): (() => boolean)[] {
    const facts = [...this.task.start.candidates(this.#store.resolveFact(literal.fact))];
    if (literal.positive) return facts.map((fact) => () => this.#store.equate(literal.fact, fact));
    // The start is a closed world, so a fact is false there if it differs from all that are true (7.4).
    return [() => facts.every((fact) => this.separate(literal, { fact, positive: true }))];
  }

  candidates(literal: LiftedLiteral): LiftedCandidate[] {
    return this.#prototypes.flatMap(({ type, prototype }) =>
      prototype.giving(literal).flatMap((effect, way) => {
        if (!this.#fit(effect.literal.fact, literal.fact)) return [];
        const describe = () => {
          const mark = this.mark();
          this.unify(effect.literal, literal);
          const values = prototype.event.values.map((value) => this.#store.resolve(value!));
          this.undo(mark);
          return { type: type.schema.name, roles: roleValues({ ...type, values }) };
        };
        const create = () => {
          const operator = this.#instance(type);
          // The prototype's domains were consistent, so these are.
          operator.confine();
          return { operator, effect: operator.giving(literal)[way]! };
        };
        return { prototype, describe, create };
      }),
    );
  }

  /** Predicates whose achievers are of disjoint types count separately, each by how many facts one step can give. */
  estimate(_: readonly Operator<LiftedLiteral>[], shortages: readonly Shortage<LiftedLiteral>[]): number {
    const groups = new Map<
      string,
      { ground: Map<string, number>; achievers: Set<LiftedOperator>; sample: LiftedLiteral }
    >();
    for (const { literal, count } of shortages) {
      const candidates = this.candidates(literal);
      if (candidates.length === 0) return Infinity;
      const key = `${literal.positive} ${literal.fact.name}`;
      const group = groups.get(key) ?? { ground: new Map<string, number>(), achievers: new Set(), sample: literal };
      groups.set(key, group);
      const fact = this.#store.resolveFact(literal.fact);
      if (isGround(fact)) group.ground.set(fact.key, count);
      for (const { prototype } of candidates) group.achievers.add(prototype);
    }
    this.#counted.clear();
    let total = 0;
    for (const { ground, achievers, sample } of groups.values()) {
      if ([...achievers].some((prototype) => this.#counted.has(prototype))) continue;
      const perStep = Math.max(...[...achievers].map((prototype) => prototype.giving(sample).length));
      total += Math.max(1, Math.ceil([...ground.values()].reduce((sum, count) => sum + count, 0) / perStep));
      for (const prototype of achievers) this.#counted.add(prototype);
    }
    return total;
  }

  wasCounted(candidate: Candidate<LiftedLiteral>): boolean {
    return this.#counted.has((candidate as LiftedCandidate).prototype);
  }

  *complete(operators: readonly Operator<LiftedLiteral>[]): Iterable<boolean> {
    const events = operators.flatMap((operator) => ((operator as LiftedOperator).hollow ? [] : operator.event));
    for (const state of label(this.#store, [...events.map((event) => event.values as Term[]), this.#wanted])) {
      if (typeof state !== "object") {
        yield* state === "solution" ? this.#witness() : [false];
        continue;
      }
      const isLoose = (value: Term | undefined) =>
        collectVariables(this.#store.resolve(value!)).has(state.unbounded.id);
      const event = events.find(({ values }) => values.some(isLoose));
      throw event
        ? unboundRole(event.schema.roles[event.values.findIndex(isLoose)]!.name, event.schema.name)
        : unboundGoal(this.task.goals.variables[this.#wanted.findIndex(isLoose)]!);
    }
  }

  /** Propagation does not show that the variables of `exists` have values. They are no part of the plan, so one set will do. */
  *#witness(): Iterable<boolean> {
    const mark = this.#store.mark();
    for (const state of label(
      this.#store,
      this.#goals.witnesses.map(({ variable }) => variable),
    )) {
      yield state === "solution";
      if (state === "solution") break;
    }
    this.#store.undo(mark);
  }

  /**
   * Keeps the types whose plain preconditions can each come from somewhere, which is relaxed reachability among
   * patterns. It returns a goal that neither the start nor any of those can give, if there is one.
   */
  *admitTypes(meter: Meter): Work<Condition | undefined> {
    const { types, goals } = this.task;
    const waiting = new Map<EventState, LiftedOperator>();
    for (const type of types) {
      const [prototype, mark] = [this.#instance(type), this.mark()];
      const post = (constraint: Constraint) => this.#store.post(substituteIn(constraint, roleLookup(prototype.event)));
      if (prototype.confine() && type.schema.constraints.every(post)) waiting.set(type, prototype);
      else this.undo(mark);
      yield void (meter.abductiveWork += prototype.effects.length);
    }
    for (let before = -1; before !== waiting.size;) {
      before = waiting.size;
      for (const [type, prototype] of waiting) {
        const usable = type.schema.preconditions.every((it) => this.#obtainable(it, roleLookup(prototype.event)));
        if (usable && waiting.delete(type)) this.#prototypes.push({ type, prototype });
        yield void meter.abductiveWork++;
      }
    }
    this.#prototypes.sort((a, b) => types.indexOf(a.type) - types.indexOf(b.type));
    for (const goal of goals.conditions) {
      if (!this.#obtainable(goal, this.#goalLookup)) return goal;
      yield void (meter.abductiveWork += GOAL_WORK);
    }
    return undefined;
  }

  #obtainable(condition: Condition, lookup: Lookup): boolean {
    const goal = this.#goals.of(condition, lookup, true);
    if (goal.kind !== "literal" || this.countFromStart(goal.literal) > 0) return true;
    const gives = (operator: LiftedOperator) =>
      operator.giving(goal.literal).some(({ literal }) => this.#fit(literal.fact, goal.literal.fact));
    return this.given.some(gives) || this.#prototypes.some(({ prototype }) => gives(prototype));
  }

  /** Whether two facts can be made the same, as far as propagation can tell. */
  #fit(first: Fact, second: Fact): boolean {
    const mark = this.mark();
    const possible = this.#store.equate(first, second);
    this.undo(mark);
    return possible;
  }

  #instance(type: EventState): LiftedOperator {
    const values = type.schema.roles.map(({ name }, index) => type.values[index] ?? freshVariable(name));
    return this.#operator({ ...type, values }, false);
  }

  #operator(event: EventState, hollow: boolean): LiftedOperator {
    return new LiftedOperator(event, this.#goals, this.#store, this.task.universe, hollow);
  }
}
