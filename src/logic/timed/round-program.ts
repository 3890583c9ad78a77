import { substituteIn } from "../../model/traverse.js";
import type { EventState } from "../../objects/event-type.js";
import type { Work } from "../../support/work.js";
import { compound, freshVariable } from "../../terms/construct.js";
import type { Fact } from "../../terms/term.js";
import { compare, type Body } from "../formula.js";
import { CompiledTheory } from "../proof/compiled-theory.js";
import { actionClauses } from "./action-clauses.js";
import type { TimedGoal } from "./agenda.js";
import { ABDUCIBLES, calculusAxioms } from "./calculus.js";
import { ruleStatement, type ReactiveRule } from "./reactive-rules.js";
import type { TimedConditions } from "./timed-conditions.js";

/* The logic program and the query of one round. */

export interface RoundProgram {
  readonly types: readonly EventState[];
  readonly rules: readonly ReactiveRule[];
  /** What the narrative and the agenda have to say. */
  readonly facts: readonly Fact[];
  readonly now: number;
  /** The first tick at which a step may be planned. */
  readonly earliest: number;
}

export function roundTheory(program: RoundProgram, conditions: TimedConditions): Work<CompiledTheory> {
  const { types, rules, now, earliest } = program;
  const facts = [...program.facts, compound("now", [now]), compound("earliest", [earliest])];
  const statements = [
    ...calculusAxioms(),
    ...types.flatMap((type) => actionClauses(type, conditions)),
    ...rules.map((rule) => ruleStatement(rule, conditions.changing)),
    ...facts.map((head) => ({ head, body: [] })),
  ];
  return CompiledTheory.of({ statements, defined: new Set(), abducibles: ABDUCIBLES });
}

/** Says that a goal holds at some tick that it allows, from `now` on. */
export function goalQuery(goal: TimedGoal, now: number, conditions: TimedConditions): Body {
  const time = freshVariable("Goal");
  const bounds = [compare(time, "gte", Math.max(goal.earliest, now))];
  if (goal.latest < Infinity) bounds.push(compare(time, "lte", goal.latest));

  // Two goals do not share a variable, even if it has the same name in both.
  const fresh = new Map(goal.solver.variables.map(({ id, name }) => [id, freshVariable(name)]));
  const condition = substituteIn(goal.condition, ({ id }) => fresh.get(id));
  return [...bounds, ...conditions.holdsAt(condition, time)];
}
