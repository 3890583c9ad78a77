import { substitute, substituteFact, type Lookup } from "./construct.js";
import { isVariable, partsOf, sameShape, type Fact, type Term, type Var, type VariableId } from "./term.js";

/**
 * The unifier (Robinson, 1965). To unify `on(X, b)` with `on(a, Y)` is to bind `X` to `a` and `Y` to `b`.
 *
 * Bindings are made in place and recorded on a trail, so a depth-first search takes a `mark` before a choice and calls
 * `undo` to leave it. A failed unification may leave bindings behind, which `undo` removes too.
 */
export class Bindings {
  readonly #values = new Map<VariableId, Term>();
  /** The changes so far, oldest first: a variable to unbind, or a function that reverses a change of a subclass. */
  protected readonly trail: (Var | (() => void))[] = [];

  /** Gives a variable's value with all of its parts resolved. An unbound variable is its own value. */
  readonly lookup: Lookup = (variable) => {
    const value = this.walk(variable);
    return isVariable(value) ? value : substitute(value, this.lookup);
  };

  /** The present state, for `undo` to return to. */
  mark(): number {
    return this.trail.length;
  }

  /** Reverses every change since the mark was taken. */
  undo(mark: number): void {
    while (this.trail.length > mark) {
      const entry = this.trail.pop()!;
      if (typeof entry === "function") entry();
      else this.assign(entry, undefined);
    }
  }

  /** Follows bindings until it reaches a value or an unbound variable. It does not look into the value. */
  walk(term: Term): Term {
    while (isVariable(term)) {
      const value = this.#values.get(term.id);
      if (value === undefined) break;
      term = value;
    }
    return term;
  }

  /** The term with its bound variables replaced, at every depth. */
  resolve(term: Term): Term {
    return substitute(term, this.lookup);
  }

  resolveFact(fact: Fact): Fact {
    return substituteFact(fact, this.lookup);
  }

  /** Binds variables so that the two terms become equal, and says whether that is possible. */
  unify(first: Term, second: Term): boolean {
    // The pairs that are still to be unified lie flat on a stack, each with its left term below its right one.
    const pending = [first, second];
    while (pending.length > 0) {
      const right = this.walk(pending.pop()!);
      const left = this.walk(pending.pop()!);
      if (left === right) continue;

      if (isVariable(left)) {
        if (isVariable(right) && right.id === left.id) continue;
        if (this.occurs(left, right)) return false;
        if (!this.bind(left, right)) return false;
      } else if (isVariable(right)) {
        if (this.occurs(right, left)) return false;
        if (!this.bind(right, left)) return false;
      } else {
        if (!sameShape(left, right)) return false;
        // The last parts are pushed first, so that the parts are unified from left to right.
        const leftParts = partsOf(left);
        const rightParts = partsOf(right);
        for (let index = leftParts.length - 1; index >= 0; index--) pending.push(leftParts[index]!, rightParts[index]!);
      }
    }
    return true;
  }

  /** Whether two terms could be unified. It binds nothing. */
  unifiable(first: Term, second: Term): boolean {
    const mark = this.mark();
    const result = this.unify(first, second);
    this.undo(mark);
    return result;
  }

  /** Binds an unbound variable. A subclass returns false if the variable may not take the value. */
  protected bind(variable: Var, value: Term): boolean {
    this.assign(variable, value);
    this.trail.push(variable);
    return true;
  }

  /** Keeps or forgets a value. A subclass that keeps them elsewhere overrides `walk` too. */
  protected assign(variable: Var, value: Term | undefined): void {
    if (value === undefined) this.#values.delete(variable.id);
    else this.#values.set(variable.id, value);
  }

  /** The occurs check. Binding `X` to `f(X)` would make a term without end. */
  protected occurs(variable: Var, term: Term): boolean {
    if (typeof term !== "object") return false;

    const pending: Term[] = [term];
    while (pending.length > 0) {
      const part = this.walk(pending.pop()!);
      if (isVariable(part) && part.id === variable.id) return true;
      for (const inner of partsOf(part)) pending.push(inner);
    }
    return false;
  }
}
