import type { Predicate } from "../../terms/constraints.js";
import { isVariable, partsOf, type Fact, type Term, type Var, type VariableId } from "../../terms/term.js";
import { TermSet } from "../../terms/value-set.js";
import { bodiesOf, forEachFormula, isScoped, opposite, termsOf, type Body, type Formula } from "../formula.js";
import { makeClause, type CompiledClause, type CompiledGoal, type CompiledPredicate } from "./compiled-clauses.js";
import { Slot, toTemplate, type Template } from "./templates.js";
import { exporter } from "./term-encoding.js";

/** A clause, an integrity constraint or a query, before it is compiled. */
export interface ClauseSource {
  /** The arguments of the head. */
  readonly head: readonly Term[];
  readonly body: Body;
}

/** Numbers the variables of a clause, and looks up its predicates. */
export function compileClause(source: ClauseSource, predicateOf: (atom: Fact) => CompiledPredicate): CompiledClause {
  return new ClauseCompiler(source, predicateOf).compile();
}

/** How often each variable occurs in a part of a clause. */
type VariableCounts = Map<VariableId, { readonly variable: Var; readonly count: number }>;

let negationCount = 0;

function newNegationId(): number {
  const id = negationCount;
  negationCount++;
  return id;
}

/**
 * The only hard part is to find the variables that belong to a negation. Such a variable passes `isScoped`, and occurs
 * as often inside the negation as in the whole clause. So occurrences are counted goal by goal.
 */
class ClauseCompiler {
  readonly #slots = new Map<VariableId, Slot>();
  /** How often each variable occurs in the whole clause. */
  readonly #totals = new Map<VariableId, number>();
  /** The counts of the goal that is being compiled. */
  #counts: VariableCounts = new Map();

  constructor(
    private readonly source: ClauseSource,
    private readonly predicateOf: (atom: Fact) => CompiledPredicate,
  ) {
    this.#addToTotals(source.head);
    forEachFormula(source.body, (formula) => this.#addToTotals(termsOf(formula)));
  }

  compile(): CompiledClause {
    const head = this.source.head.map((term) => this.#compileTerm(term));
    const body = this.#compileBody(this.source.body);
    return makeClause(head, body, this.#slots.size);
  }

  #addToTotals(term: Term): void {
    if (isVariable(term)) {
      this.#totals.set(term.id, (this.#totals.get(term.id) ?? 0) + 1);
    } else {
      for (const part of partsOf(term)) this.#addToTotals(part);
    }
  }

  #addToCounts(variable: Var, times: number): void {
    const before = this.#counts.get(variable.id)?.count ?? 0;
    this.#counts.set(variable.id, { variable, count: before + times });
  }

  #compileTerm(term: Term): Template {
    return toTemplate(term, (variable) => {
      this.#addToCounts(variable, 1);
      if (!this.#slots.has(variable.id)) this.#slots.set(variable.id, new Slot(this.#slots.size));
      return this.#slots.get(variable.id)!;
    });
  }

  #compileBody(body: Body): CompiledGoal[] {
    return body.flatMap((formula) => {
      const hasOneBranch = formula.kind === "or" && formula.branches.length === 1;
      return hasOneBranch ? this.#compileBody(formula.branches[0]!) : [this.#compileGoal(formula)];
    });
  }

  #compileGoal(formula: Formula): CompiledGoal {
    const outerCounts = this.#counts;
    const innerCounts: VariableCounts = new Map();

    this.#counts = innerCounts;
    const args = termsOf(formula).map((term) => this.#compileTerm(term));
    const bodies = bodiesOf(formula).map((body) => this.#compileBody(body));

    // The denial repeats the variables of the branches, which must not count twice.
    this.#counts = new Map();
    const denial = formula.kind === "or" && formula.lazy ? this.#compileOpposites(formula.branches, bodies) : undefined;

    this.#counts = outerCounts;
    const { slots, locals } = this.#divideVariables(formula, innerCounts);

    switch (formula.kind) {
      case "atom":
        return { kind: "call", slots, args, predicate: this.predicateOf(formula.atom) };
      case "unify":
        return { kind: "unify", slots, args };
      case "compare":
        return { kind: "compare", slots, args, operator: formula.operator };
      case "test":
        return { kind: "test", slots, args, test: onOrdinaryTerms(formula.test) };
      case "among":
        return { kind: "among", slots, args, values: new TermSet(formula.values) };
      case "not":
        return { kind: "not", slots, body: bodies[0]!, locals, id: newNegationId() };
      case "or":
        return { kind: "or", slots, branches: bodies, denial };
    }
  }

  /** Tells the variables that belong to a goal from those that it shares, and counts the latter for the outer goal. */
  #divideVariables(formula: Formula, counts: VariableCounts): { slots: number[]; locals: number[] } {
    const slots: number[] = [];
    const locals: number[] = [];
    for (const { variable, count } of counts.values()) {
      const { index } = this.#slots.get(variable.id)!;
      const isLocal = formula.kind === "not" && isScoped(variable) && count === this.#totals.get(variable.id);
      if (isLocal) {
        locals.push(index);
      } else {
        slots.push(index);
        this.#addToCounts(variable, count);
      }
    }
    return { slots, locals };
  }

  /** A body that says that none of the branches holds. */
  #compileOpposites(branches: readonly Body[], compiled: readonly CompiledGoal[][]): CompiledGoal[] {
    return branches.flatMap((branch, index): CompiledGoal[] => {
      const negated = opposite(branch);
      const isSimple = negated.length === 1 && bodiesOf(negated[0]!).length === 0;
      if (isSimple) return this.#compileBody(negated);

      // To compile the branch again would take exponential time in nested disjunctions.
      const body = compiled[index]!;
      const slots = new Set(body.flatMap((goal) => goal.slots));
      return [{ kind: "not", slots: [...slots], body, locals: [], id: newNegationId() }];
    });
  }
}

/** Wraps a user's test so that it is given ordinary terms. It keeps its name, which answers show. */
function onOrdinaryTerms(test: Predicate["test"]): Predicate["test"] {
  const adapted = (...values: Term[]) => test(...(values.map(exporter()) as never[]));
  return Object.defineProperty(adapted, "name", { value: test.name });
}
