import type { Constraint } from "../../terms/constraints.js";
import { label } from "../../terms/label.js";
import { contradictory, type Posted } from "../../terms/linear.js";
import type { ConstraintStore } from "../../terms/store.js";
import { collectVariables, isVariable, type Var, type VariableId } from "../../terms/term.js";
import { IntegerSet } from "../../terms/value-set.js";
import { Pace, type Work } from "../../support/work.js";
import { forEachLeaf } from "../../model/traverse.js";
import { termsOf } from "../../terms/constraints.js";

/* Propagation alone can leave constraints that have no solution, so an answer is given only when one has been found. */

/** The unbound variables of a constraint. */
export function unboundIn(constraint: Constraint, store: ConstraintStore): Var[] {
  const found = new Map<VariableId, Var>();
  forEachLeaf(constraint, (leaf) =>
    collectVariables(store.resolve(termsOf(leaf as Parameters<typeof termsOf>[0])), found),
  );
  return [...found.values()];
}

/** Divides items into groups that share no variable. */
export function independentGroups<Item>(
  items: readonly Item[],
  variablesOf: (item: Item) => readonly Var[],
): { items: Item[]; variables: Var[] }[] {
  const unvisited = new Map(items.map((item) => [item, variablesOf(item)]));
  const users = new Map<VariableId, Item[]>();
  for (const [item, variables] of unvisited)
    for (const { id } of variables) (users.get(id) ?? users.set(id, []).get(id)!).push(item);
  const groups = [];
  for (const first of unvisited.keys()) {
    const group = { items: [] as Item[], variables: [] as Var[] };
    for (const pending = [first]; pending.length > 0;) {
      const item = pending.pop()!;
      const variables = unvisited.get(item);
      if (!unvisited.delete(item)) continue;
      group.items.push(item);
      for (const variable of variables!) {
        for (const user of users.get(variable.id) ?? []) pending.push(user);
        if (users.delete(variable.id)) group.variables.push(variable);
      }
    }
    if (group.variables.length > 0) groups.push(group);
  }
  return groups;
}

/** Steps of labelling after which the search for a solution among endless values is given up. */
const MOST_ENDLESS_STEPS = 2000;

export const UNDECIDED =
  "Constraints on variables with endless values could be neither solved nor refuted. Give them finite domains.";

/** Whether some constraints of the store have a solution, or `undefined` if that could not be told. */
export function* satisfiable(
  constraints: readonly Posted[],
  store: ConstraintStore,
  effort = MOST_ENDLESS_STEPS,
): Work<boolean | undefined> {
  const pace = new Pace(3);
  let verdict: true | undefined = true;
  for (const { items, variables } of independentGroups(constraints, (it) => unboundIn(it.constraint, store))) {
    const isEndless = variables.some((variable) => (store.domainOf(variable)?.size ?? Infinity) === Infinity);
    if (isEndless && contradictory(items, store)) return false;
    const mark = store.mark();
    let [found, steps] = [false, isEndless ? effort + 50 * variables.length : Infinity];
    if (variables.every((variable) => store.domainOf(variable))) {
      for (const step of solutions(store, variables)) {
        if ((found = step === "solution") || --steps === 0) break;
        if (pace.due()) yield;
      }
    }
    store.undo(mark);
    if (!found && !isEndless) return false;
    if (!found) verdict = undefined;
  }
  return verdict;
}

/** Well inside the integers that are exact. */
const WIDEST = 2 ** 44;

/**
 * Binds variables that have domains in every way that the store allows. Endless domains are taken in boxes that grow
 * outwards from their finite end or from zero, so each solution comes sooner or later.
 */
export function* solutions(store: ConstraintStore, variables: readonly Var[]): Generator<"solution" | "working", void> {
  const endless = variables
    .map((variable) => store.walk(variable))
    .filter(isVariable)
    .map((variable) => ({ variable, domain: store.domainOf(variable)! }))
    .filter(({ domain }) => domain.size === Infinity)
    .map(({ variable, domain }) => ({ variable, centre: [domain.min, domain.max, 0].find(Number.isFinite)! }));
  const distance = ({ variable, centre }: (typeof endless)[number]) =>
    Math.abs((store.walk(variable) as number) - centre);
  for (let [inner, radius] = [-1, 0]; radius <= WIDEST; [inner, radius] = [radius, 2 * radius + 1]) {
    const mark = store.mark();
    if (
      endless.every(({ variable, centre }) =>
        store.restrict(variable, IntegerSet.between(centre - radius, centre + radius)),
      )
    ) {
      for (const step of label(store, variables)) {
        const isNew = step === "solution" && (inner < 0 || endless.some((it) => distance(it) > inner));
        yield isNew ? "solution" : "working";
      }
    }
    store.undo(mark);
    if (endless.length === 0) return;
    yield "working";
  }
}
