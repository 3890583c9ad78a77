import type { Comparison, Predicate as Test } from "../../terms/constraints.js";
import { compound } from "../../terms/construct.js";
import { isVariable, partsOf, type Fact, type Term, type Var, type VariableId } from "../../terms/term.js";
import { TermSet } from "../../terms/value-set.js";
import { isScoped, opposite, termsOf, bodiesOf, type Body, type Formula } from "../formula.js";
import { Table, keyOf, type Key } from "./table.js";
import { Slot, exporter, fromGround, toTemplate, type Frame, type Template } from "./templates.js";

/* Formulas compiled for the prover: predicates are looked up, and variables are slots of a frame. */

export class Predicate {
  readonly clauses = new Table<Clause>();
  abducible = false;
  /** Whether it rests on an abducible, or is one. */
  abductive = false;
  /** Whether it rests on itself. */
  recursive = false;
  /** Whether any of its clauses has a body. */
  hasRules = false;

  constructor(
    readonly name: string,
    /** For a predicate whose facts are kept elsewhere: at least those that match a pattern. */
    private readonly lookUp?: (pattern: Fact) => readonly Fact[],
  ) {}

  /** At least the clauses whose heads unify with the arguments. */
  candidates(args: readonly Term[]): readonly Clause[] {
    if (!this.lookUp) return this.clauses.candidates(args);
    const pattern = compound(this.name, args.map(exporter((cell) => cell)));
    return this.lookUp(pattern).map((fact) => makeClause(fact.args.map(fromGround)));
  }
}

export interface Clause {
  readonly head: readonly Template[];
  /** Of the head's arguments. */
  readonly keys: readonly Key[];
  /** Of a frame. */
  readonly size: number;
  readonly body: readonly Goal[];
  /** The body in the order in which a denial takes it. */
  denied: readonly Goal[];
}

export function makeClause(head: readonly Template[], body: readonly Goal[] = [], size = 0): Clause {
  return { head, keys: head.map(keyOf), size, body, denied: body };
}

interface Uses {
  /** The variables that it shares with the rest of its clause. */
  readonly slots: readonly number[];
}

interface WithArguments extends Uses {
  readonly args: readonly Template[];
}

export type Call = WithArguments & { readonly kind: "call"; readonly predicate: Predicate };
export type Compare = WithArguments & { readonly kind: "compare"; readonly operator: Comparison["operator"] };
export type Check = WithArguments & { readonly kind: "test"; readonly test: Test["test"] };
export type Negation = Uses & {
  readonly kind: "not";
  readonly body: readonly Goal[];
  /** The variables that belong to it. */
  readonly locals: readonly number[];
  readonly id: number;
};

export type Goal =
  | Call
  | Compare
  | Check
  | Negation
  | (WithArguments & { readonly kind: "unify" })
  | (WithArguments & { readonly kind: "among"; readonly values: TermSet })
  /** `denial`, if there is one, is a body that holds exactly when no branch does. */
  | (Uses & { readonly kind: "or"; readonly branches: readonly (readonly Goal[])[]; readonly denial?: readonly Goal[] })
  /** A step of the prover's own. */
  | (Uses & { readonly kind: "do"; readonly action: () => boolean });

/** A goal with the values of its variables, and the goals that follow it. */
export interface Item<Kind extends Goal = Goal> {
  readonly goal: Kind;
  readonly frame: Frame;
  readonly next: Item | undefined;
}

export function prepend(goals: readonly Goal[], frame: Frame, next?: Item): Item | undefined {
  for (let index = goals.length - 1; index >= 0; index--) next = { goal: goals[index]!, frame, next };
  return next;
}

/** Lists single items, whatever followed each of them. */
export function chain(items: readonly Item[], next?: Item): Item | undefined {
  return items.reduceRight<Item | undefined>((rest, { goal, frame }) => ({ goal, frame, next: rest }), next);
}

export function listOf(first: Item | undefined, most = Infinity): Item[] {
  const items: Item[] = [];
  for (let item = first; item && items.length < most; item = item.next) items.push(item);
  return items;
}

export function append(first: Item | undefined, next: Item | undefined): Item | undefined {
  return next ? chain(listOf(first), next) : first;
}

const UNIFY: Goal = { kind: "unify", args: [new Slot(0), new Slot(1)], slots: [0, 1] };

export function equation(left: Term, right: Term, next?: Item): Item {
  return { goal: UNIFY, frame: [left, right], next };
}

export function deed(action: () => boolean, next?: Item): Item {
  return { goal: { kind: "do", action, slots: [] }, frame: [], next };
}

/** The values of the variables that an item shares. */
export function termsIn({ goal, frame }: Item): Term[] {
  return goal.slots.map((slot) => frame[slot]!);
}

export function callsIn(goal: Goal): Predicate[] {
  if (goal.kind === "call") return [goal.predicate];
  return (goal.kind === "not" ? goal.body : goal.kind === "or" ? goal.branches.flat() : []).flatMap(callsIn);
}

export const isAbductive = (goal: Goal): boolean => callsIn(goal).some(({ abductive }) => abductive);

let negations = 0;

/** Compiles the parts of one clause or query. */
export class Compiler {
  readonly #slots = new Map<VariableId, Slot>();
  /** How often each variable occurs in the whole clause, and in the part that is being compiled. */
  readonly #total = new Map<VariableId, number>();
  #seen = new Map<VariableId, { variable: Var; count: number }>();

  constructor(
    head: readonly Term[],
    body: Body,
    private readonly predicateOf: (formula: Formula & { kind: "atom" }) => Predicate,
  ) {
    const count = (term: Term) => {
      if (isVariable(term)) this.#total.set(term.id, (this.#total.get(term.id) ?? 0) + 1);
      else partsOf(term).forEach(count);
    };
    const visit = (formula: Formula) => {
      count(termsOf(formula));
      for (const inner of bodiesOf(formula)) inner.forEach(visit);
    };
    count(head);
    body.forEach(visit);
  }

  get size(): number {
    return this.#slots.size;
  }

  template(term: Term): Template {
    return toTemplate(term, (variable) => {
      this.#see(variable, 1);
      if (!this.#slots.has(variable.id)) this.#slots.set(variable.id, new Slot(this.#slots.size));
      return this.#slots.get(variable.id)!;
    });
  }

  goals(body: Body): Goal[] {
    return body.flatMap((formula) =>
      formula.kind === "or" && formula.branches.length === 1 ? this.goals(formula.branches[0]!) : [this.#goal(formula)],
    );
  }

  #see(variable: Var, times: number): void {
    this.#seen.set(variable.id, { variable, count: (this.#seen.get(variable.id)?.count ?? 0) + times });
  }

  #goal(formula: Formula): Goal {
    const outer = this.#seen;
    this.#seen = new Map();
    const args = termsOf(formula).map((term) => this.template(term));
    const bodies = bodiesOf(formula).map((body) => this.goals(body));
    const seen = [...this.#seen.values()];
    const slots: number[] = [];
    const locals: number[] = [];
    this.#seen = new Map();
    const denial = formula.kind === "or" && formula.lazy ? this.#opposites(formula.branches, bodies) : undefined;
    this.#seen = outer;
    for (const { variable, count } of seen) {
      const isOwn = formula.kind === "not" && isScoped(variable) && count === this.#total.get(variable.id);
      (isOwn ? locals : slots).push(this.#slots.get(variable.id)!.index);
      if (!isOwn) this.#see(variable, count);
    }
    switch (formula.kind) {
      case "atom":
        return { kind: "call", slots, args, predicate: this.predicateOf(formula) };
      case "unify":
        return { kind: "unify", slots, args };
      case "compare":
        return { kind: "compare", slots, args, operator: formula.operator };
      case "test":
        return { kind: "test", slots, args, test: onOrdinaryTerms(formula.test) };
      case "among":
        return { kind: "among", slots, args, values: new TermSet(formula.values) };
      case "not":
        return { kind: "not", slots, body: bodies[0]!, locals, id: negations++ };
      case "or":
        return { kind: "or", slots, branches: bodies, denial };
    }
  }

  /** Branches that are compiled already are not compiled again, which would take exponential time in nested ones. */
  #opposites(branches: readonly Body[], compiled: readonly Goal[][]): Goal[] {
    return branches.flatMap((branch, index): Goal[] => {
      const [body, simpler] = [compiled[index]!, opposite(branch)];
      if (simpler.length === 1 && bodiesOf(simpler[0]!).length === 0) return this.goals(simpler);
      return [
        { kind: "not", slots: [...new Set(body.flatMap((goal) => goal.slots))], body, locals: [], id: negations++ },
      ];
    });
  }
}

function onOrdinaryTerms(test: Test["test"]): Test["test"] {
  const adapted = (...values: Term[]) => test(...(values.map(exporter((cell) => cell)) as never[]));
  return Object.defineProperty(adapted, "name", { value: test.name });
}
