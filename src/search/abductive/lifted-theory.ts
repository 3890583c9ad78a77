import { unboundGoal } from "../../calculus/goals.js";
import type { Condition } from "../../model/conditions.js";
import { asWritten, type NormalCondition } from "../../model/normal-form.js";
import { roleLookup, roleValues } from "../../model/schema.js";
import { substituteIn } from "../../model/traverse.js";
import type { EventState } from "../../objects/event-type.js";
import type { Work } from "../../support/work.js";
import { not } from "../../terms/connectives.js";
import { eq } from "../../terms/constraints.js";
import { freshVariable, type Lookup } from "../../terms/construct.js";
import { label } from "../../terms/label.js";
import { ConstraintStore } from "../../terms/store.js";
import { collectVariables, isGround, type Fact, type Term, type Var } from "../../terms/term.js";
import type { Meter } from "../meter.js";
import type { Task } from "../search.js";
import { unboundRole } from "../unbound-role.js";
import type { GivenPlan } from "./given-plan.js";
import { LiftedOperator } from "./lifted-operator.js";
import { LiftedSubgoals, type LiftedLiteral } from "./lifted-subgoals.js";
import {
  REFUTED,
  type Achiever,
  type Likeness,
  type Operator,
  type Shortage,
  type Subgoal,
  type Theory,
} from "./theory.js";

/** An allowed type with one instance of it, whose domains and constraints are posted, to try literals against. */
interface Prototype {
  readonly type: EventState;
  readonly operator: LiftedOperator;
}

interface LiftedAchiever extends Achiever<LiftedLiteral> {
  readonly prototype: Prototype;
}

/** The shortages of one predicate with one sign. */
interface PredicateShortage {
  readonly sample: LiftedLiteral;
  /** By the key of each ground fact: how many are missing. */
  readonly counts: Map<string, number>;
  readonly prototypes: Set<Prototype>;
}

/** Larger groups of start facts are counted without trying each. */
const MOST_TRIED = 32;
/** What a goal counts for in a budget, since each will add to the work of every node. */
const GOAL_WORK = 50;

/** The theory of a task that is not grounded. Roles stay variables until a link or the end of the search binds them. */
export class LiftedTheory implements Theory<LiftedLiteral> {
  readonly goal: Subgoal<LiftedLiteral>;
  readonly given: readonly LiftedOperator[];
  readonly #store = new ConstraintStore();
  readonly lookup: Lookup = this.#store.lookup;
  readonly #subgoals: LiftedSubgoals;
  /** Those of the types that can ever be used. `admitTypes` finds them. */
  readonly #prototypes: Prototype[] = [];
  /** The types of which the last estimate counted steps. */
  readonly #counted = new Set<Prototype>();
  /** A variable of the store for each variable of the goals. */
  readonly #goalVariables: Var[];
  readonly #goalLookup: Lookup;

  constructor(
    private readonly task: Task,
    givenPlan: GivenPlan,
  ) {
    const { goals } = task;
    this.#subgoals = new LiftedSubgoals(this.#store, task.universe);
    this.given = givenPlan.flat.nodes.map(
      ({ kind, event }) => new LiftedOperator(event as EventState, kind === "action" ? kind : "group", this.#subgoals),
    );
    this.#goalVariables = goals.variables.map(({ name }) => freshVariable(name));
    this.#goalLookup = (variable) => this.#goalVariables[goals.variables.findIndex(({ id }) => id === variable.id)];

    const wholePlan = new LiftedOperator(givenPlan.root, "group", this.#subgoals);
    const rolesFit = [wholePlan, ...this.given].every((operator) => operator.restrictRoles());
    const parts = [wholePlan.precondition.proof(), this.#subgoals.conjunction(goals.all, this.#goalLookup).proof()];
    this.goal = rolesFit ? { kind: "all", parts } : REFUTED;
  }

  mark(): number {
    return this.#store.mark();
  }

  undo(mark: number): void {
    this.#subgoals.undo(mark);
    this.#store.undo(mark);
  }

  compare(first: LiftedLiteral, second: LiftedLiteral): Likeness {
    if (first.fact.name !== second.fact.name) return "different";
    if (this.#store.identical(first.fact, second.fact)) return "same";
    return this.#canEquate(first.fact, second.fact) ? "maybe" : "different";
  }

  unify(first: LiftedLiteral, second: LiftedLiteral): boolean {
    return this.#store.equate(first.fact, second.fact);
  }

  separate(first: LiftedLiteral, second: LiftedLiteral): boolean {
    return this.#store.post(not(eq(first.fact, second.fact)));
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
    const { start } = this.task;
    const fact = this.#store.resolveFact(literal.fact);
    if (isGround(fact)) return start.has(fact) === literal.positive ? 1 : 0;
    if (!literal.positive) return 1;
    const candidateCount = start.relations.get(fact.name)?.narrow(fact).size ?? 0;
    if (candidateCount > MOST_TRIED) return candidateCount;
    return [...start.candidates(fact)].filter((candidate) => this.#canEquate(fact, candidate)).length;
  }

  fromStart(literal: LiftedLiteral): (() => boolean)[] {
    const facts = [...this.task.start.candidates(this.#store.resolveFact(literal.fact))];
    if (literal.positive) return facts.map((fact) => () => this.#store.equate(literal.fact, fact));
    // The start is a closed world, so a fact is false there if it differs from all that are true (7.4).
    const separateFromAll = () => facts.every((fact) => this.separate(literal, { fact, positive: true }));
    return [separateFromAll];
  }

  achievers(literal: LiftedLiteral): LiftedAchiever[] {
    const achievers: LiftedAchiever[] = [];
    for (const prototype of this.#prototypes) {
      for (const [way, effect] of prototype.operator.giving(literal).entries()) {
        if (this.#canEquate(effect.literal.fact, literal.fact)) achievers.push(this.#achiever(prototype, literal, way));
      }
    }
    return achievers;
  }

  /** Predicates whose achievers are of disjoint types count separately, each by how many facts one step can give. */
  estimate(_: readonly Operator<LiftedLiteral>[], shortages: readonly Shortage<LiftedLiteral>[]): number {
    const byPredicate = new Map<string, PredicateShortage>();
    for (const { literal, count } of shortages) {
      const achievers = this.achievers(literal);
      if (achievers.length === 0) return Infinity;
      const key = `${literal.positive} ${literal.fact.name}`;
      const group: PredicateShortage = byPredicate.get(key) ?? {
        sample: literal,
        counts: new Map(),
        prototypes: new Set(),
      };
      byPredicate.set(key, group);
      const fact = this.#store.resolveFact(literal.fact);
      if (isGround(fact)) group.counts.set(fact.key, count);
      for (const { prototype } of achievers) group.prototypes.add(prototype);
    }

    this.#counted.clear();
    let total = 0;
    for (const group of byPredicate.values()) {
      if ([...group.prototypes].some((prototype) => this.#counted.has(prototype))) continue;
      total += leastStepsFor(group);
      for (const prototype of group.prototypes) this.#counted.add(prototype);
    }
    return total;
  }

  wasCounted(achiever: Achiever<LiftedLiteral>): boolean {
    return this.#counted.has((achiever as LiftedAchiever).prototype);
  }

  *bindRemaining(operators: readonly Operator<LiftedLiteral>[]): Iterable<"bound" | "pause"> {
    const actions = (operators as readonly LiftedOperator[]).filter(({ kind }) => kind === "action");
    const events = actions.map(({ event }) => event);
    const roles = events.map((event) => event.values as Term[]);
    for (const state of label(this.#store, [...roles, this.#goalVariables])) {
      if (typeof state === "object") throw this.#unboundError(state.unbounded, events);
      if (state === "solution") yield* this.#bindWitnesses();
      else yield "pause";
    }
  }

  /**
   * Keeps the types whose plain preconditions can each come from somewhere, which is relaxed reachability among
   * patterns. It returns a goal that neither the start nor any of those can give, if there is one.
   */
  *admitTypes(meter: Meter): Work<Condition | undefined> {
    const { types, goals } = this.task;
    const waiting = new Set<Prototype>();
    for (const type of types) {
      const operator = this.#newInstance(type);
      if (this.#postConstraints(operator)) waiting.add({ type, operator });
      meter.abductiveWork += operator.effects.length;
      yield;
    }

    let hasAdmitted = true;
    while (hasAdmitted) {
      hasAdmitted = false;
      for (const prototype of waiting) {
        const { event } = prototype.operator;
        if (event.schema.preconditions.every((condition) => this.#isObtainable(condition, roleLookup(event)))) {
          waiting.delete(prototype);
          this.#prototypes.push(prototype);
          hasAdmitted = true;
        }
        meter.abductiveWork++;
        yield;
      }
    }
    this.#prototypes.sort((first, second) => types.indexOf(first.type) - types.indexOf(second.type));

    for (const goal of goals.all) {
      if (!this.#isObtainable(goal, this.#goalLookup)) return asWritten(goal);
      meter.abductiveWork += GOAL_WORK;
      yield;
    }
    return undefined;
  }

  /** A new step of the prototype's type that gives the literal by its effect number `way` among those that could. */
  #achiever(prototype: Prototype, literal: LiftedLiteral, way: number): LiftedAchiever {
    const { type } = prototype;
    const describe = () => {
      const mark = this.mark();
      this.unify(prototype.operator.giving(literal)[way]!.literal, literal);
      const values = prototype.operator.event.values.map((value) => this.#store.resolve(value!));
      this.undo(mark);
      return { type: type.schema.name, roles: roleValues({ ...type, values }) };
    };
    const create = () => {
      const operator = this.#newInstance(type);
      // The prototype's domains were consistent, so these are.
      operator.restrictRoles();
      return { operator, effect: operator.giving(literal)[way]! };
    };
    return { prototype, describe, create };
  }

  /**
   * Propagation does not show that the variables of `exists` have values. They are no part of the plan, so one set will
   * do.
   */
  *#bindWitnesses(): Iterable<"bound" | "pause"> {
    const mark = this.#store.mark();
    for (const state of label(this.#store, this.#subgoals.witnesses)) {
      if (state !== "solution") {
        yield "pause";
        continue;
      }
      yield "bound";
      break;
    }
    this.#store.undo(mark);
  }

  /** Names the role or the goal's variable that has endlessly many values. */
  #unboundError(unbounded: Var, events: readonly EventState[]): Error {
    const isUnbounded = (value: Term | undefined) => collectVariables(this.#store.resolve(value!)).has(unbounded.id);
    const event = events.find(({ values }) => values.some(isUnbounded));
    if (!event) return unboundGoal(this.task.goals.variables[this.#goalVariables.findIndex(isUnbounded)]!);
    const role = event.schema.roles[event.values.findIndex(isUnbounded)]!;
    return unboundRole(role.name, event.schema.name);
  }

  /**
   * Posts an operator's domains and constraints. If they are inconsistent, it leaves the store alone and returns false.
   */
  #postConstraints(operator: LiftedOperator): boolean {
    const mark = this.mark();
    const roles = roleLookup(operator.event);
    const isConsistent =
      operator.restrictRoles() &&
      operator.event.schema.constraints.every((constraint) => this.#store.post(substituteIn(constraint, roles)));
    if (!isConsistent) this.undo(mark);
    return isConsistent;
  }

  /** Only a literal is ever found unobtainable. */
  #isObtainable(condition: NormalCondition, lookup: Lookup): boolean {
    const subgoal = this.#subgoals.of(condition, lookup);
    if (subgoal.kind !== "literal" || this.countFromStart(subgoal.literal) > 0) return true;
    const mayGive = (operator: LiftedOperator) =>
      operator.giving(subgoal.literal).some(({ literal }) => this.#canEquate(literal.fact, subgoal.literal.fact));
    return this.given.some(mayGive) || this.#prototypes.some(({ operator }) => mayGive(operator));
  }

  /** Whether two facts can be made the same, as far as propagation can tell. */
  #canEquate(first: Fact, second: Fact): boolean {
    const mark = this.mark();
    const isPossible = this.#store.equate(first, second);
    this.undo(mark);
    return isPossible;
  }

  /** A step of the type, with a new variable for each role that the type leaves open. */
  #newInstance(type: EventState): LiftedOperator {
    const values = type.schema.roles.map(({ name }, index) => type.values[index] ?? freshVariable(name));
    return new LiftedOperator({ ...type, values }, "action", this.#subgoals);
  }
}

function leastStepsFor({ sample, counts, prototypes }: PredicateShortage): number {
  const mostPerStep = Math.max(...Array.from(prototypes, ({ operator }) => operator.giving(sample).length));
  const missing = [...counts.values()].reduce((sum, count) => sum + count, 0);
  return Math.max(1, Math.ceil(missing / mostPerStep));
}
