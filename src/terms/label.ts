/*
 * Labelling: the depth-first search that finds the solutions of a constraint store. It takes the variable with the
 * fewest values, and tries each half of its domain in turn. Halving, unlike trying value after value, lets propagation
 * discard a whole range at once.
 */
import type { ConstraintStore } from "./store.js";
import { collectVariables, type Term, type Var } from "./term.js";
import { IntegerSet, type ValueSet } from "./value-set.js";

/**
 * What the search yields: `"solution"` while the store holds one, `"working"` to let the caller pause, or a variable
 * whose values cannot be listed because they have no end.
 */
export type Labelling = "solution" | "working" | { readonly unbounded: Var };

/** The half of a domain that is still to be tried, and the state of the store in which to try it. */
interface UntriedHalf {
  readonly mark: number;
  readonly variable: Var;
  readonly values: ValueSet;
}

const EVERY_INTEGER = IntegerSet.between(-Infinity, Infinity);

/** Binds the variables of `term` in every way that the constraints allow. At the end, the store is as it was. */
export function* label(store: ConstraintStore, term: Term): Generator<Labelling, void> {
  const start = store.mark();
  const untried: UntriedHalf[] = [];
  let isConsistent = true;

  for (;;) {
    while (isConsistent) {
      const unbound = unboundVariablesOf(store, term);
      const variable = withSmallestDomain(store, unbound);
      if (!variable) {
        yield "solution";
        break;
      }

      if (domainSize(store, variable) < Infinity) {
        const [firstHalf, secondHalf] = store.domainOf(variable)!.halves();
        untried.push({ mark: store.mark(), variable, values: secondHalf });
        isConsistent = store.restrict(variable, firstHalf);
        yield "working";
      } else if (!tryAsIntegers(store, unbound)) {
        yield { unbounded: variable };
        break;
      }
    }

    const half = untried.pop();
    if (!half) break;
    store.undo(half.mark);
    isConsistent = store.restrict(half.variable, half.values);
  }
  store.undo(start);
}

function unboundVariablesOf(store: ConstraintStore, term: Term): Var[] {
  return [...collectVariables(store.resolve(term)).values()];
}

function domainSize(store: ConstraintStore, variable: Var): number {
  return store.domainOf(variable)?.size ?? Infinity;
}

/** Of several with domains of the same size, the first. */
function withSmallestDomain(store: ConstraintStore, variables: readonly Var[]): Var | undefined {
  let smallest: Var | undefined;
  for (const variable of variables) {
    if (!smallest || domainSize(store, variable) < domainSize(store, smallest)) smallest = variable;
  }
  return smallest;
}

/**
 * Comparisons may enclose a variable that has no domain, as in `0 < x < 5`. Then it is taken to be an integer. This
 * returns whether that leaves some variable with finitely many values. If not, the store is unchanged.
 */
function tryAsIntegers(store: ConstraintStore, unbound: readonly Var[]): boolean {
  const mark = store.mark();
  const candidates = unbound.filter((variable) => store.isConstrained(variable) && !store.domainOf(variable));
  const hasBecomeFinite = (variable: Var) =>
    unboundVariablesOf(store, variable).every((part) => store.domainOf(part)?.size !== Infinity);

  // Each is tried alone before all are tried together, because the others may follow from it, and need not be integers.
  const singles = candidates.map((variable) => [variable]);
  for (const group of [...singles, candidates]) {
    const isConsistent = group.every((variable) => store.restrict(variable, EVERY_INTEGER));
    if (isConsistent && group.some(hasBecomeFinite)) return true;
    store.undo(mark);
  }
  return false;
}
