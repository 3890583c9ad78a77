import type { Condition } from "../model/conditions.js";
import { conjuncts, freeVariables, isConstraint } from "../model/traverse.js";
import { expectConditions } from "../model/well-formed.js";
import { EveError, quote } from "../support/errors.js";
import { label } from "../terms/label.js";
import { ConstraintStore } from "../terms/store.js";
import { collectVariables, type Fact, type Term, type Var, type VariableId } from "../terms/term.js";
import { Pace, type Work } from "../support/work.js";
import { NO_BINDINGS, effortOf, type Situation } from "./situation.js";
import { TRUE } from "./truth.js";

/** The value of each variable of the goals, by name. */
export type GoalBindings = Readonly<Record<string, Term>>;

type Accept = (bindings: GoalBindings) => boolean;

/** Goals as conjuncts. Their free variables ask for some values that make all of them hold. */
export class Goals {
  readonly conditions: readonly Condition[];
  readonly variables: readonly Var[];
  /** The conjuncts without variables, and those with. */
  readonly closed: Condition[] = [];
  readonly open: Condition[] = [];
  /** The closed conjunct that failed last. It is likely to fail again, so the next test starts there. */
  #suspect = 0;

  constructor(goals: readonly Condition[]) {
    this.conditions = conjuncts(expectConditions(goals, "The list of goals"));
    const [all, bindable] = [new Map<VariableId, Var>(), new Map<VariableId, Var>()];
    for (const condition of this.conditions) {
      const own = freeVariables(condition);
      (own.size === 0 ? this.closed : this.open).push(condition);
      for (const [id, variable] of own) {
        all.set(id, variable);
        if (condition.kind !== "fact" && condition.kind !== "derived" && !isConstraint(condition)) continue;
        bindable.set(id, variable);
      }
    }
    this.variables = [...all.values()];
    const loose = this.variables.find((variable) => !bindable.has(variable.id));
    if (loose) throw unboundGoal(loose);
  }

  /** The first values under which all goals are known to hold and that `accept` takes, if there are any. */
  *solve(situation: Situation, accept: Accept = () => true): Work<GoalBindings | undefined> {
    const pace = new Pace(200);
    for (let tested = 0; tested < this.closed.length; tested++) {
      const goal = this.closed[this.#suspect]!;
      if (situation.truthOf(goal, NO_BINDINGS) !== TRUE) return undefined;
      this.#suspect = (this.#suspect + 1) % this.closed.length;
      if (pace.due(effortOf(goal))) yield;
    }
    if (this.open.length > 0) return yield* this.#join(situation, pace, accept);
    return accept({}) ? {} : undefined;
  }

  *#join(situation: Situation, pace: Pace, accept: Accept): Work<GoalBindings | undefined> {
    const store = new ConstraintStore();
    for (const condition of this.open) {
      if (isConstraint(condition) && !store.post(condition)) return undefined;
      if (condition.kind !== "derived") continue;
      const fits = condition.rule.parameters.every(({ domain }, index) =>
        store.restrict(condition.fact.args[index]!, situation.universe.members(domain)),
      );
      if (!fits) return undefined;
    }
    const patterns = this.open.filter((condition) => condition.kind === "fact");
    const choices: { mark: number; facts: Iterator<Fact> }[] = [];
    for (let matched = true; ;) {
      const pattern = patterns[choices.length];
      if (matched && pattern) {
        const facts = situation.facts.candidates(store.resolveFact(pattern));
        choices.push({ mark: store.mark(), facts: facts[Symbol.iterator]() });
      } else if (matched) {
        const bindings = yield* this.#complete(store, situation, accept);
        if (bindings) return bindings;
      }
      const choice = choices.at(-1);
      if (!choice) return undefined;
      store.undo(choice.mark);
      const next = choice.facts.next();
      if (next.done) choices.pop();
      matched =
        !next.done &&
        store.equate(patterns[choices.length - 1]!, next.value) &&
        situation.facts.truthOf(next.value) === TRUE;
      if (pace.due()) yield;
    }
  }

  *#complete(store: ConstraintStore, situation: Situation, accept: Accept): Work<GoalBindings | undefined> {
    for (const state of label(store, this.variables)) {
      if (typeof state === "object") {
        const mentions = (variable: Var) => collectVariables(store.resolve(variable)).has(state.unbounded.id);
        throw unboundGoal(this.variables.find(mentions)!);
      }
      if (state === "solution" && situation.truthOfAll(this.open, store.lookup) === TRUE) {
        const bindings = Object.fromEntries(this.variables.map((variable) => [variable.name, store.resolve(variable)]));
        if (accept(bindings)) return bindings;
      }
      yield;
    }
    return undefined;
  }
}

export function unboundGoal({ name }: Pick<Var, "name">): EveError {
  const remedy = "Use it in a goal that is a plain fact, or give it a domain with exists() or forall().";
  return new EveError("unbound-variable", `Nothing in the goals binds the variable ${quote(name)}. ${remedy}`);
}
