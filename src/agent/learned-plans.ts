import { domainProblem } from "../calculus/applicability.js";
import { GoalSet, type GoalBindings } from "../calculus/goals.js";
import { Situation } from "../calculus/situation.js";
import type { FactSet } from "../model/fact-set.js";
import { writtenConditionsOf } from "../model/schema.js";
import type { EventState } from "../objects/event-type.js";
import type { Task } from "../search/search.js";
import { abstractionOf } from "../service/abstraction.js";
import { isEveError } from "../support/errors.js";
import type { Work } from "../support/work.js";
import { eq } from "../terms/constraints.js";
import { isGround, type Fact } from "../terms/term.js";
import { goalAsFact } from "./plan-library.js";

/** For goals with the same predicates. The least recently used is forgotten first. */
const MOST_REMEMBERED = 20;

interface LearnedPlan {
  /** The goals that it reached, in terms of its roles. */
  readonly goals: readonly Fact[];
  readonly type: EventState;
}

type PlanFilter = (plan: EventState) => boolean;

/** The plans that an agent has found, as abstractions (12.2.6). */
export class LearnedPlans {
  /** By the predicates of the goals, the most recently used first. */
  readonly #plans = new Map<string, LearnedPlan[]>();

  /** Keeps the task's plan, if its goals are literals and it has an abstraction. */
  *learn(task: Task): Work {
    const goals = sortedFactsOf(task.goals);
    if (!goals || task.given.body!.steps.size === 0) return;
    try {
      const { type, lift } = yield* abstractionOf(task, "UrPlan", []);
      const key = keyOfPredicates(goals);
      const plans = [{ goals: goals.map(lift), type }, ...(this.#plans.get(key) ?? [])];
      this.#plans.set(key, plans.slice(0, MOST_REMEMBERED));
    } catch (error) {
      if (!isEveError(error) || error.code !== "unsupported") throw error;
    }
  }

  /**
   * A plan for goals of this form whose preconditions hold, with its roles bound. Only one that `allows` takes will do.
   */
  *recall(goals: GoalSet, start: FactSet, allows: PlanFilter): Work<EventState | undefined> {
    const wanted = sortedFactsOf(goals);
    if (!wanted) return undefined;
    const plans = this.#plans.get(keyOfPredicates(wanted)) ?? [];
    const situation = Situation.of(start);
    for (const [index, learned] of plans.entries()) {
      const plan = yield* bindRoles(learned, wanted, situation, allows);
      if (!plan) continue;
      plans.splice(index, 1);
      plans.unshift(learned);
      return plan;
    }
    return undefined;
  }
}

/** Finds values for a learned plan's roles under which it has the wanted goals and can run. */
function* bindRoles(
  { goals, type }: LearnedPlan,
  wanted: readonly Fact[],
  situation: Situation,
  allows: PlanFilter,
): Work<EventState | undefined> {
  const planFor = (bindings: GoalBindings) => ({
    ...type,
    values: type.schema.roles.map(({ name }) => bindings[name]),
  });
  function fits(bindings: GoalBindings): boolean {
    const plan = planFor(bindings);
    return !plan.values.includes(undefined) && !domainProblem(plan, situation.universe) && allows(plan);
  }

  const sameGoals = goals.map((goal, index) => eq(goal, wanted[index]!));
  try {
    const bindings = yield* new GoalSet([...sameGoals, ...writtenConditionsOf(type.schema)]).solve(situation, fits);
    return bindings && planFor(bindings);
  } catch (error) {
    // Nothing says which value one of its roles should have.
    if (isEveError(error) && error.code === "unbound-variable") return undefined;
    throw error;
  }
}

/** Ground literals as facts, by predicate, so that goals that differ only in their values line up. */
function sortedFactsOf(goals: GoalSet): Fact[] | undefined {
  const facts = goals.conditions.map(goalAsFact);
  if (!facts.every((fact): fact is Fact => fact !== undefined && isGround(fact))) return undefined;
  return facts.sort((first, second) => (first.name < second.name ? -1 : Number(first.name > second.name)));
}

function keyOfPredicates(facts: readonly Fact[]): string {
  return JSON.stringify(facts.map(({ name }) => name));
}
