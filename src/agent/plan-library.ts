import { GoalSet } from "../calculus/goals.js";
import { Situation } from "../calculus/situation.js";
import type { Condition } from "../model/conditions.js";
import { FactSet } from "../model/fact-set.js";
import { roleIndex } from "../model/schema.js";
import { conjuncts } from "../model/traverse.js";
import { expectConditions } from "../model/well-formed.js";
import { instantiate, withRoles } from "../objects/create.js";
import type { EventState } from "../objects/event-type.js";
import type { UrPlan } from "../objects/ur-plan.js";
import { EveError, isEveError } from "../support/errors.js";
import { finish } from "../support/work.js";
import { compound, substituteFact } from "../terms/construct.js";
import { isFact, type Fact } from "../terms/term.js";

/** Stands for a variable of a request, which fits any entry and gives its role no value. */
const ANY_VALUE = compound("\0open", []);

/** A literal as one fact, so that matching goals is a query. */
export function goalAsFact(condition: Condition): Fact | undefined {
  if (condition.kind === "fact") return condition;
  if (condition.kind === "derived") return condition.fact;
  if (condition.kind !== "not") return undefined;
  const fact = goalAsFact(condition.operand);
  // The character keeps the name apart from those of users.
  return fact && compound(`\0not ${fact.name}`, fact.args);
}

interface LibraryEntry {
  /** The goals that the plan is meant for, as facts. */
  readonly pattern: GoalSet;
  readonly plan: EventState;
}

/** Ready-made plans, indexed by the goals that they are meant for (10.2). */
export class PlanLibrary {
  /** Each entry is filed under the predicate of its first goal. */
  readonly #entries = new Map<string, LibraryEntry[]>();

  add(goals: readonly Condition[], plan: EventState): void {
    const facts = conjuncts(expectConditions(goals, "The goals of a library plan")).map(goalAsFact);
    if (facts.length === 0 || facts.includes(undefined)) {
      throw new EveError("invalid-argument", "A library plan is filed under one or more facts or negated facts.");
    }
    const { name } = facts[0]!;
    const earlier = this.#entries.get(name) ?? [];
    this.#entries.set(name, [...earlier, { pattern: new GoalSet(facts as Fact[]), plan }]);
  }

  /** The plans whose goals are among the given ones, with their roles bound. Those that cover most come first. */
  lookUp(goals: GoalSet): UrPlan[] {
    const facts = goals.conditions.flatMap((goal) => goalAsFact(goal) ?? []);
    const predicates = new Set(facts.map(({ name }) => name));
    const entries = [...predicates].flatMap((name) => this.#entries.get(name) ?? []);
    if (entries.length === 0) return [];

    // The wanted goals are taken for the facts of a world, in which an entry's pattern then has to hold.
    const groundFacts = facts.map((fact) => substituteFact(fact, () => ANY_VALUE));
    const wanted = Situation.of(new FactSet(groundFacts));
    entries.sort((first, second) => second.pattern.conditions.length - first.pattern.conditions.length);
    return entries.flatMap((entry) => planMatching(entry, wanted) ?? []);
  }
}

function planMatching({ pattern, plan }: LibraryEntry, wanted: Situation): UrPlan | undefined {
  const bindings = finish(pattern.solve(wanted));
  if (!bindings) return undefined;
  const roles = Object.entries(bindings).filter(([name, value]) => {
    const isOpen = isFact(value) && value.name === ANY_VALUE.name;
    return roleIndex(plan.schema, name) >= 0 && !isOpen;
  });
  try {
    return instantiate(withRoles(plan, Object.fromEntries(roles))) as UrPlan;
  } catch (error) {
    if (isEveError(error) && error.code === "role-conflict") return undefined;
    throw error;
  }
}
