import { contractOf } from "../calculus/contract.js";
import { Timeline } from "../calculus/timeline.js";
import { stateOf } from "../objects/create.js";
import type { EventState } from "../objects/event-type.js";
import { fixedInside, liftSteps, planOf } from "../objects/lifting.js";
import { unnest } from "../objects/unnest.js";
import { UrPlan } from "../objects/ur-plan.js";
import type { Task } from "../search/search.js";
import type { Condition } from "../model/conditions.js";
import { isValueList } from "../model/domain.js";
import { expectBound, stepsOf } from "../model/flatten.js";
import { Graph } from "../support/graph.js";
import { membership } from "../model/membership.js";
import { costOf, roleIndex, type Role, type RoleValues } from "../model/schema.js";
import { forEachLeaf, isConstraint, substituteIn } from "../model/traverse.js";
import { Bindings } from "../terms/bindings.js";
import { junction, not } from "../terms/connectives.js";
import { neq } from "../terms/constraints.js";
import { compound } from "../terms/construct.js";
import { formatTerm, keyOf, type TermKey } from "../terms/format.js";
import { isFact, isList, isVariable, partsOf, sameTerm, type Fact, type Term, type Var } from "../terms/term.js";
import type { Work } from "../support/work.js";

export interface Abstraction {
  readonly type: EventState;
  /** Puts the type's roles in place of the values that they stand for. */
  readonly lift: (fact: Fact) => Fact;
}

/** Makes one action type of a ground plan that works from the task's start (12.2.6). */
export function* abstractionOf(
  { given, start, universe, maintenance }: Task,
  id: string,
  keep: readonly Term[],
): Work<Abstraction> {
  const { steps, pairs } = unnest(given);
  steps.forEach(expectBound);
  const timeline = yield* Timeline.of(
    { steps, graph: Graph.ofPairs(steps.length, pairs) },
    start,
    "simple",
    universe,
    maintenance,
  );
  const contract = yield* contractOf(timeline);

  // A value that an action names itself, or that is part of a larger one, means more than its place in the plan.
  const fixed = new Set<TermKey>();
  const fix = (term: Term | undefined): void =>
    typeof term === "object" ? partsOf(term).forEach(fix) : void (term !== undefined && fixed.add(keyOf(term)));
  fix(keep);
  for (const { event } of steps) {
    const { preconditions, changes, during = [] } = event.schema;
    for (const node of [
      ...preconditions,
      ...during,
      ...changes.flatMap(({ fact, conditions }) => [fact, ...conditions]),
    ])
      forEachLeaf(node, (leaf) => leaf.kind === "fact" && fix(leaf));
    for (const value of [...event.values.filter((it) => typeof it === "object"), ...fixedInside(event)]) fix(value);
  }
  const lifted = liftSteps(steps, pairs, (value) => typeof value !== "object" && !fixed.has(keyOf(value)));
  const liftTerm = (term: Term): Term => {
    if (typeof term !== "object" || isVariable(term)) return lifted.roles.get(keyOf(term)) ?? term;
    if (isFact(term)) return compound(term.name, term.args.map(liftTerm));
    return isList(term)
      ? term.map(liftTerm)
      : Object.fromEntries(Object.entries(term).map(([key, part]) => [key, liftTerm(part)]));
  };
  const lift = (fact: Fact) => liftTerm(fact) as Fact;
  const liftAll = (literals: typeof contract.effects) =>
    literals.map((it) => (it.kind === "not" ? not(lift(it.operand)) : lift(it)));

  const conditions: Condition[] = contract.carried.map(({ time, condition, truth }) => {
    const { schema, values } = timeline.stepAt(time).event;
    const filled = substituteIn(condition, ({ id }) =>
      roleIndex(schema, id) < 0 ? undefined : liftTerm(values[roleIndex(schema, id)]!),
    );
    return truth ? filled : not(filled);
  });
  const roles = new Map<Var, Role>([...lifted.roles.values()].map((variable) => [variable, { name: variable.name }]));
  for (const { event } of steps) {
    event.schema.roles.forEach(({ domain }, index) => {
      const term = liftTerm(event.values[index]!);
      if (domain && isVariable(term) && (roles.get(term)!.domain ?? domain) === domain)
        roles.set(term, { name: term.name, domain });
      else if (domain && (isVariable(term) || !(isValueList(domain) || domain.kind === "range")))
        conditions.push(membership(term, domain));
    });
  }
  const needed = contract.preconditions.map((it) => (it.kind === "not" ? it.operand : it));
  conditions.push(...(yield* distinctions(contract.touched.map(lift), needed.map(lift))));
  const unique = [...new Map(conditions.map((it, index) => [isPlain(it) ? String(it) : index, it])).values()];
  const cost = (bound: RoleValues): number =>
    stepsOf({ ...type, values: type.schema.roles.map(({ name }) => bound[name]) }).reduce(
      (sum, { event }) => sum + costOf(event),
      0,
    );
  const type: EventState = planOf(stateOf(UrPlan, "abstraction"), lifted, {
    id,
    roles: [...roles.values()],
    preconditions: [...liftAll(contract.preconditions), ...unique.filter((it) => !isConstraint(it))],
    constraints: unique.filter(isConstraint),
    effects: liftAll(contract.effects),
    during: liftAll(contract.during),
    cost: steps.every(({ event }) => typeof event.schema.cost === "number")
      ? steps.reduce((sum, { event }) => sum + costOf(event), 0)
      : cost,
  });
  return { type, lift };
}

/** Whether its text says all of it. Two JavaScript tests may print alike. */
function isPlain(condition: Condition): boolean {
  let hasTest = false;
  forEachLeaf(condition, (leaf) => (hasTest ||= leaf.kind === "predicate"));
  return !hasTest;
}

/** Facts that were different in the plan must stay so, wherever a step changes one of them. */
function* distinctions(touched: readonly Fact[], needed: readonly Fact[]): Work<Condition[]> {
  const [found, bindings] = [new Map<string, Condition>(), new Bindings()];
  const changed = [...new Map(touched.map((fact) => [String(fact), fact])).values()];
  for (const [index, fact] of changed.entries()) {
    for (const other of [...changed.slice(index + 1), ...needed]) {
      if (fact.name !== other.name || sameTerm(fact, other) || !bindings.unifiable(fact, other)) continue;
      const sides = fact.args.map(
        (term, at) => [term, other.args[at]!].sort((a, b) => (formatTerm(a) < formatTerm(b) ? -1 : 1)) as [Term, Term],
      );
      const parts = sides.filter(([left, right]) => !sameTerm(left, right)).map(([left, right]) => neq(left, right));
      found.set(parts.join(), parts.length === 1 ? parts[0]! : junction("or", parts));
    }
    yield;
  }
  return [...found.values()].filter((it) => it.kind !== "or" || !it.parts.some((part) => found.has(String(part))));
}
