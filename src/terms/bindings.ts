import { substitute, substituteFact, type Lookup } from "./construct.js";
import { isVariable, partsOf, sameShape, type Fact, type Term, type Var, type VariableId } from "./term.js";

/**
 * The unifier. Bindings are made in place and recorded on a trail, so a depth-first search takes a `mark` before a
 * choice and calls `undo` to leave it. A failed unification may leave bindings behind, which `undo` removes too.
 */
export class Bindings {
  readonly #values = new Map<VariableId, Term>();
  /** A variable to unbind, or how to reverse a subclass's change. */
  protected readonly trail: (Var | (() => void))[] = [];

  /** Gives a variable's value with all of its parts resolved. */
  readonly lookup: Lookup = (variable) => {
    const value = this.walk(variable);
    return isVariable(value) ? value : substitute(value, this.lookup);
  };

  mark(): number {
    return this.trail.length;
  }

  undo(mark: number): void {
    while (this.trail.length > mark) {
      const entry = this.trail.pop()!;
      if (typeof entry === "function") entry();
      else this.assign(entry, undefined);
    }
  }

  /** Follows bindings until it reaches a value or an unbound variable. */
  walk(term: Term): Term {
    while (isVariable(term)) {
      const value = this.#values.get(term.id);
      if (value === undefined) break;
      term = value;
    }
    return term;
  }

  resolve(term: Term): Term {
    return substitute(term, this.lookup);
  }

  resolveFact(fact: Fact): Fact {
    return substituteFact(fact, this.lookup);
  }

  unify(first: Term, second: Term): boolean {
    const pending = [first, second];
    while (pending.length > 0) {
      const right = this.walk(pending.pop()!);
      const left = this.walk(pending.pop()!);
      if (left === right) continue;
      if (isVariable(left)) {
        if (isVariable(right) && right.id === left.id) continue;
        if (this.occurs(left, right) || !this.bind(left, right)) return false;
      } else if (isVariable(right)) {
        if (this.occurs(right, left) || !this.bind(right, left)) return false;
      } else {
        if (!sameShape(left, right)) return false;
        const [leftParts, rightParts] = [partsOf(left), partsOf(right)];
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

  protected occurs(variable: Var, term: Term): boolean {
    if (typeof term !== "object") return false;
    for (const pending: Term[] = [term]; pending.length > 0;) {
      const part = this.walk(pending.pop()!);
      if (isVariable(part) && part.id === variable.id) return true;
      for (const inner of partsOf(part)) pending.push(inner);
    }
    return false;
  }
}
