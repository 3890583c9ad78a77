import { Bindings } from "./bindings.js";
import { isNumeric, propagateDifferent, propagateEqual, propagateLess, type Variables } from "./bounds.js";
import { junction } from "./connectives.js";
import { decide, eq, isArithmetic, termsOf, type Comparison, type Constraint, type Operand } from "./constraints.js";
import { contradictory, type Posted } from "./linear.js";
import { collectVariables, isGround, isVariable, partsOf, type Term, type Var, type VariableId } from "./term.js";
import { TermSet, intersect, unite, type ValueSet } from "./value-set.js";

/**
 * Bounds can creep towards each other one value at a time (`x < y`, `y < x`). After this many runs only bindings wake
 * a constraint, which keeps every call short and loses nothing but pruning.
 */
const RUNS_PER_PROPAGATION = 500;
/** If the same few constraints fill this many last runs, they may form such a cycle, which algebra refutes at once. */
const WATCHED_RUNS = 100;

/**
 * The constraint solver: the unifier, with a domain for any variable and constraints that wake when their variables
 * change. A method that returns false leaves the store inconsistent until the caller undoes it. Propagation is
 * incomplete, but a constraint is always decided by the time its variables are bound.
 */
export class ConstraintStore extends Bindings implements Variables {
  readonly #domains = new Map<VariableId, ValueSet>();
  readonly #watchers = new Map<VariableId, Posted[]>();
  readonly #awake = new Set<Posted>();
  /** Above zero while a branch is only being tried, when nothing else is woken. */
  #probing = 0;
  #runs = 0;

  domainOf(variable: Var): ValueSet | undefined {
    return this.#domains.get(variable.id);
  }

  /** Whether any constraint waits for this unbound variable. */
  isConstrained(variable: Var): boolean {
    return (this.#watchers.get(variable.id)?.length ?? 0) > 0;
  }

  /** Unifies and propagates. */
  equate(first: Term, second: Term): boolean {
    return this.settle(this.unify(first, second));
  }

  /** Confines a term to a set of values, and propagates. */
  restrict(term: Term, values: ValueSet): boolean {
    return this.settle(this.#confine(this.walk(term), values));
  }

  /** Adds a constraint or its negation, and propagates. */
  post(constraint: Constraint, positive = true): boolean {
    this.#register(constraint, positive);
    return this.settle(true);
  }

  override unifiable(first: Term, second: Term): boolean {
    return this.#probe(() => this.unify(first, second));
  }

  /** Whether two terms are the same already, whatever is bound later. */
  identical(first: Term, second: Term): boolean {
    const mark = this.mark();
    return this.#probe(() => this.unify(first, second) && this.mark() === mark);
  }

  /** Replaces the domain of an unbound variable by a part of it. For propagators; others call `restrict`. */
  narrow(variable: Var, values: ValueSet): boolean {
    const old = this.#domains.get(variable.id);
    if (values === old) return true;
    if (values.size === 0) return false;
    if (values.size === 1) return this.bind(variable, values[Symbol.iterator]().next().value as Term);
    this.#domains.set(variable.id, values);
    this.trail.push(() => (old ? this.#domains.set(variable.id, old) : this.#domains.delete(variable.id)));
    if (this.#runs < RUNS_PER_PROPAGATION) this.#wake(variable);
    return true;
  }

  protected override bind(variable: Var, value: Term): boolean {
    super.bind(variable, value);
    const watchers = this.#watchers.get(variable.id);
    if (watchers && this.#probing === 0) {
      this.#wake(variable);
      if (typeof value === "object") {
        for (const heir of collectVariables(this.resolve(value)).values()) {
          this.#wake(heir);
          for (const posted of watchers) this.#watch(heir, posted);
        }
      }
    }
    const domain = this.#domains.get(variable.id);
    return !domain || this.#confine(value, domain);
  }

  #confine(term: Term, values: ValueSet): boolean {
    if (isVariable(term)) {
      const old = this.#domains.get(term.id);
      return this.narrow(term, old ? intersect(old, values) : values);
    }
    const resolved = this.resolve(term);
    if (isGround(resolved)) return values.has(resolved);
    if (!(values instanceof TermSet)) return false;
    if (this.#probing > 0) return true;
    const choices = [...values].map((value) => eq(resolved, value));
    this.#register(junction("or", choices), true);
    return true;
  }

  #register(constraint: Constraint, positive: boolean): void {
    if (constraint.kind === "not") return this.#register(constraint.operand, !positive);
    if ((constraint.kind === "and" || constraint.kind === "or") && (constraint.kind === "and") === positive) {
      for (const part of constraint.parts) this.#register(part, positive);
      return;
    }
    const posted = { constraint, positive };
    for (const variable of this.#variablesOf(constraint).values()) this.#watch(variable, posted);
    this.#awake.add(posted);
    this.trail.push(() => this.#awake.delete(posted));
  }

  #variablesOf(constraint: Constraint, found = new Map<VariableId, Var>()): Map<VariableId, Var> {
    if (constraint.kind === "not") this.#variablesOf(constraint.operand, found);
    else if ("parts" in constraint) for (const part of constraint.parts) this.#variablesOf(part, found);
    else collectVariables(this.resolve(termsOf(constraint)), found);
    return found;
  }

  #watch(variable: Var, posted: Posted): void {
    const watchers = this.#watchers.get(variable.id) ?? [];
    if (watchers.length === 0) this.#watchers.set(variable.id, watchers);
    watchers.push(posted);
    this.trail.push(() => (watchers.length === 1 ? this.#watchers.delete(variable.id) : watchers.pop()));
  }

  #wake(variable: Var): void {
    if (this.#probing === 0) for (const posted of this.#watchers.get(variable.id) ?? []) this.#awake.add(posted);
  }

  /** Propagates what `unify` has bound since the last time. `consistent` says whether it succeeded. */
  settle(consistent: boolean): boolean {
    if (this.#awake.size === 0) return consistent;
    this.#runs = 0;
    let creeping: Set<Posted> | undefined;
    for (const posted of this.#awake) {
      this.#awake.delete(posted);
      if (++this.#runs > RUNS_PER_PROPAGATION - WATCHED_RUNS) (creeping ??= new Set()).add(posted);
      if (this.#runs === RUNS_PER_PROPAGATION && creeping!.size <= WATCHED_RUNS / 2)
        consistent &&= !contradictory(creeping!, this);
      consistent &&= this.#run(posted.constraint, posted.positive);
    }
    this.#runs = 0;
    return consistent;
  }

  #probe<Result>(attempt: () => Result): Result {
    const mark = this.mark();
    this.#probing++;
    try {
      return attempt();
    } finally {
      this.#probing--;
      this.undo(mark);
    }
  }

  #run(constraint: Constraint, positive: boolean): boolean {
    switch (constraint.kind) {
      case "not":
        return this.#run(constraint.operand, !positive);
      case "and":
      case "or":
        return (constraint.kind === "and") === positive
          ? constraint.parts.every((part) => this.#run(part, positive))
          : this.#runDisjunction(constraint, constraint.parts, positive);
      case "predicate":
        return !this.#known(constraint.args) || decide(constraint, this.lookup) === positive;
      case "comparison":
        return this.#runComparison(constraint, positive);
    }
  }

  #known(operand: Operand): boolean {
    if (isArithmetic(operand)) return this.#known(operand.left) && this.#known(operand.right);
    const term = this.walk(operand);
    return !isVariable(term) && partsOf(term).every((part) => this.#known(part));
  }

  #runComparison(comparison: Comparison, positive: boolean): boolean {
    const { operator, left, right } = comparison;
    const [leftKnown, rightKnown] = [this.#known(left), this.#known(right)];
    if (leftKnown && rightKnown) return decide(comparison, this.lookup) === positive;
    if (operator !== "eq" && operator !== "neq") {
      // A negated order also holds of what is not a number, so it is the opposite order only among numbers.
      if (!positive && !(isNumeric(left, this) && isNumeric(right, this))) return true;
      const strict = (operator === "lt" || operator === "gt") === positive;
      const ascending = (operator === "lt" || operator === "lte") === positive;
      return ascending ? propagateLess(left, right, strict, this) : propagateLess(right, left, strict, this);
    }
    const numeric = isArithmetic(left) || isArithmetic(right);
    if ((operator === "eq") === positive) return numeric ? propagateEqual(left, right, this) : this.unify(left, right);
    if (!numeric && this.identical(left, right)) return false;
    if (leftKnown) return propagateDifferent(left, right, this);
    return !rightKnown || propagateDifferent(right, left, this);
  }

  /** Constructive disjunction: a variable keeps the values that it has in at least one consistent branch. */
  #runDisjunction(whole: Constraint, branches: readonly Constraint[], positive: boolean): boolean {
    const variables = [...this.#variablesOf(whole).values()];
    const valuesOf = (variable: Var) => {
      const term = this.resolve(variable);
      return isVariable(term) ? this.domainOf(term) : isGround(term) ? new TermSet([term]) : undefined;
    };
    const alive = branches.flatMap((branch) =>
      this.#probe(() => (this.#run(branch, positive) ? [{ branch, values: variables.map(valuesOf) }] : [])),
    );
    if (alive.length <= 1) return alive.length === 1 && this.#run(alive[0]!.branch, positive);
    return variables.every((variable, index) => {
      const sets = alive.map(({ values }) => values[index]);
      const union = sets.every((set) => set !== undefined) ? unite(sets) : undefined;
      return !union || this.#confine(this.walk(variable), union);
    });
  }
}
