import type { ConstraintStore } from "./store.js";
import { collectVariables, type Term, type Var } from "./term.js";
import { IntegerSet, type ValueSet } from "./value-set.js";

/** `"solution"` while the store holds one, `"working"` to let the caller pause, or a variable with endless values. */
export type Labelling = "solution" | "working" | { readonly unbounded: Var };

const EVERY_INTEGER = IntegerSet.between(-Infinity, Infinity);

/**
 * Binds the variables of `term` in every way that the constraints allow, smallest domain first. Domains are halved
 * rather than enumerated, so propagation discards whole ranges. The store is as it was once the generator is done.
 */
export function* label(store: ConstraintStore, term: Term): Generator<Labelling, void> {
  const start = store.mark();
  const untried: { mark: number; variable: Var; values: ValueSet }[] = [];
  for (let consistent = true; ;) {
    if (consistent) {
      const open = [...collectVariables(store.resolve(term)).values()];
      const sizeOf = (variable: Var) => store.domainOf(variable)?.size ?? Infinity;
      const variable = open.reduce((best, other) => (sizeOf(other) < sizeOf(best!) ? other : best), open[0]);
      if (!variable) yield "solution";
      else if (sizeOf(variable) < Infinity) {
        const [first, second] = store.domainOf(variable)!.halves();
        untried.push({ mark: store.mark(), variable, values: second });
        consistent = store.restrict(variable, first);
        yield "working";
        continue;
      } else if (!boundAsIntegers(store, open)) yield { unbounded: variable };
      else continue;
    }
    const next = untried.pop();
    if (!next) return store.undo(start);
    store.undo(next.mark);
    consistent = store.restrict(next.variable, next.values);
  }
}

/** Comparisons may enclose a variable that has no domain, as in `0 < x < 5`. Then it is taken to be an integer. */
function boundAsIntegers(store: ConstraintStore, open: readonly Var[]): boolean {
  const mark = store.mark();
  const candidates = open.filter((variable) => store.isConstrained(variable) && !store.domainOf(variable));
  const finite = (variable: Var) =>
    [...collectVariables(store.resolve(variable)).values()].every((part) => store.domainOf(part)?.size !== Infinity);
  // One at a time first, because the others may then follow from it, and need not be integers.
  for (const group of [...candidates.map((variable) => [variable]), candidates]) {
    if (group.every((variable) => store.restrict(variable, EVERY_INTEGER)) && group.some(finite)) return true;
    store.undo(mark);
  }
  return false;
}
