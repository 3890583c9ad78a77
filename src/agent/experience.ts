import { domainProblem } from "../calculus/applicability.js";
import { Goals, type GoalBindings } from "../calculus/goals.js";
import { Situation } from "../calculus/situation.js";
import type { Condition } from "../model/conditions.js";
import type { FactSet } from "../model/fact-set.js";
import { writtenConditionsOf } from "../model/schema.js";
import type { EventState } from "../objects/event-type.js";
import type { Task } from "../search/search.js";
import { abstractionOf } from "../service/abstraction.js";
import { isEveError } from "../support/errors.js";
import type { Work } from "../support/work.js";
import { eq } from "../terms/constraints.js";
import { isGround, type Fact } from "../terms/term.js";
import { asFact } from "./library.js";

/** For goals with the same predicates. The least recently used is forgotten first. */
const MOST_REMEMBERED = 20;

/** Ground literals as facts, by predicate, so that goals that differ only in their values line up. */
function patternOf(goals: Goals): Fact[] | undefined {
  const facts = goals.conditions.map(asFact);
  return facts.every((fact) => fact && isGround(fact))
    ? (facts as Fact[]).sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)))
    : undefined;
}

const keyOf = (pattern: readonly Fact[]) => JSON.stringify(pattern.map(({ name }) => name));

/** The plans that an agent has found, as abstractions (12.2.6). */
export class Experience {
  readonly #entries = new Map<string, { readonly goals: readonly Fact[]; readonly type: EventState }[]>();

  /** Keeps the task's plan, if its goals are literals and it has an abstraction. */
  *learn(task: Task): Work {
    const pattern = patternOf(task.goals);
    if (!pattern || task.given.body!.steps.size === 0) return;
    try {
      const { type, lift } = yield* abstractionOf(task, "UrPlan", []);
      const others = this.#entries.get(keyOf(pattern)) ?? [];
      this.#entries.set(keyOf(pattern), [{ goals: pattern.map(lift), type }, ...others].slice(0, MOST_REMEMBERED));
    } catch (error) {
      if (!isEveError(error) || error.code !== "unsupported") throw error;
    }
  }

  /** A plan for goals of this form whose preconditions hold, with its roles bound. Only steps that `allows` takes will do. */
  *recall(goals: Goals, start: FactSet, allows: (plan: EventState) => boolean): Work<EventState | undefined> {
    const pattern = patternOf(goals);
    const entries = (pattern && this.#entries.get(keyOf(pattern))) ?? [];
    const situation = Situation.of(start);
    for (const entry of entries) {
      const { schema } = entry.type;
      const conditions: Condition[] = [
        ...entry.goals.map((goal, index) => eq(goal, pattern![index]!)),
        ...writtenConditionsOf(schema),
      ];
      const planFor = (bindings: GoalBindings) => ({
        ...entry.type,
        values: schema.roles.map(({ name }) => bindings[name]),
      });
      const fits = (plan: EventState) =>
        !plan.values.includes(undefined) && !domainProblem(plan, situation.universe) && allows(plan);
      try {
        const bindings = yield* new Goals(conditions).solve(situation, (it) => fits(planFor(it)));
        if (!bindings) continue;
        entries.unshift(...entries.splice(entries.indexOf(entry), 1));
        return planFor(bindings);
      } catch (error) {
        // Nothing says which value one of its roles should have.
        if (!isEveError(error) || error.code !== "unbound-variable") throw error;
      }
    }
    return undefined;
  }
}
