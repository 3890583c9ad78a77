import { substituteIn } from "../../model/traverse.js";
import { junction, not } from "../../terms/connectives.js";
import { comparison, isArithmetic, plus, termsOf, type Constraint, type Operand } from "../../terms/constraints.js";
import { evevar, freshVariable } from "../../terms/construct.js";
import { OPPOSITE } from "../../terms/linear.js";
import { ConstraintStore } from "../../terms/store.js";
import { collectVariables, type Fact, type Term, type Var } from "../../terms/term.js";
import { IntegerSet, type ValueSet } from "../../terms/value-set.js";
import { Cell, cellsOf, type Structure } from "./cells.js";
import type { ProofStore } from "./proof-store.js";
import type { Residue } from "./residue.js";
import { independentGroups, unboundIn } from "./satisfiability.js";
import { exporter } from "./templates.js";

/** An answer as plain values. */
export interface Explanation {
  readonly abduced: readonly Fact[];
  readonly bindings: Readonly<Record<string, Term>>;
  readonly constraints: readonly Constraint[];
}

/** A constraint of the final branch, over cells. */
interface Restriction {
  readonly cells: readonly Cell[];
  readonly write: (convert: (term: Term) => Term) => Constraint;
}

/** Reads the answer off a final branch. `values` begins with those of the query's `variables`. */
export function extract(
  store: ProofStore,
  variables: readonly Var[],
  values: readonly Term[],
  atoms: readonly Structure[],
  inequalities: readonly Residue[],
): Explanation {
  const taken = new Set(variables.map(({ name }) => name));
  const names = new Map<Cell, Var>();
  variables.forEach((variable, index) => {
    const value = store.walk(values[index]!);
    if (value instanceof Cell && !names.has(value)) names.set(value, variable);
  });
  let count = 0;
  const nameOf = (cell: Cell): Var => {
    if (!names.has(cell)) {
      while (taken.has(`V${++count}`));
      names.set(cell, evevar(`V${count}`));
    }
    return names.get(cell)!;
  };
  const convert = exporter(nameOf);
  const pairs = variables.map((variable, index) => [variable, convert(values[index]!)] as const);
  const bindings = Object.fromEntries(
    pairs.filter(([variable, value]) => variable !== value).map(([{ name }, value]) => [name, value]),
  );
  const abduced = atoms.map((atom) => convert(atom) as Fact);
  if (names.size === 0) return { abduced, bindings, constraints: [] };

  // A cell that the answer does not show and that has no domain can be chosen so as to meet any inequality.
  const isHidden = (cell: Cell) => !cell.universal && !names.has(cell) && !store.domainOf(cell);
  const restrictions: Restriction[] = [
    ...inequalities.filter(({ equations }) => !cellsOf(equations.flat()).some(isHidden)).map(inequality),
    ...store.posted.map(({ constraint, positive }): Restriction => ({
      cells: unboundIn(constraint, store) as Cell[],
      write: (ordinary) => substituteIn(signed(constraint, positive), ordinary),
    })),
  ];
  const shown = new Set(
    independentGroups(restrictions, ({ cells }) => cells)
      .filter((group) => group.variables.some((cell) => names.has(cell as Cell)))
      .flatMap(({ items }) => items),
  );
  const written = restrictions
    .filter((restriction) => shown.has(restriction))
    .map(({ write }) => {
      const wildcards = new Map<Cell, Var>();
      const wildcard = (cell: Cell) =>
        wildcards.get(cell) ?? wildcards.set(cell, freshVariable(`_${wildcards.size + 1}`)).get(cell)!;
      return write(exporter((cell) => (cell.universal ? wildcard(cell) : nameOf(cell))));
    });
  const domains = [...names].flatMap(([cell, variable]) =>
    store.domainOf(cell) ? [[variable, store.domainOf(cell)!] as const] : [],
  );
  const constraints = [...domains.flatMap((it) => describeDomain(...it)), ...withoutEntailed(written, domains)];
  const typed = new Set(constraints.flatMap(integersIn));
  for (const [variable, domain] of domains)
    if (domain instanceof IntegerSet && !typed.has(variable))
      constraints.push(comparison("eq", plus(variable as Var<number>, 0), variable));
  return { abduced, bindings, constraints: [...new Map(constraints.map((it) => [String(it), it])).values()] };
}

/** The constraint or its negation, with the negation pushed in. Its variables are integers wherever it orders them. */
function signed(constraint: Constraint, positive: boolean): Constraint {
  if (constraint.kind === "not") return signed(constraint.operand, !positive);
  if ("parts" in constraint) {
    const parts = constraint.parts.map((part) => signed(part, positive));
    return parts.length === 1 ? parts[0]! : junction((constraint.kind === "and") === positive ? "and" : "or", parts);
  }
  if (positive) return constraint;
  return constraint.kind === "predicate"
    ? not(constraint)
    : comparison(OPPOSITE[constraint.operator], constraint.left, constraint.right);
}

function inequality({ equations }: Residue): Restriction {
  const cells = cellsOf(equations.flat());
  const write = (ordinary: (term: Term) => Term) => {
    const [left, right] = [0, 1].map((side) => equations.map((sides) => ordinary(sides[side]!))) as [Term[], Term[]];
    // A wildcard belongs to one inequality, so equations that may share one are kept together.
    const together = left.length > 1 && cells.some((cell) => cell.universal);
    const parts = together
      ? [comparison("eq", left, right)]
      : left.map((term, index) => comparison("eq", term, right[index]));
    return signed(junction("and", parts), false);
  };
  return { cells: cells.filter((cell) => !cell.universal), write };
}

/** The variables that a constraint says are numbers. */
export function integersIn(constraint: Constraint): Var[] {
  if (constraint.kind === "not") return integersIn(constraint.operand);
  if (constraint.kind !== "comparison") return "parts" in constraint ? constraint.parts.flatMap(integersIn) : [];
  const { operator, left, right } = constraint;
  const isNumeric = (operator !== "eq" && operator !== "neq") || isArithmetic(left) || isArithmetic(right);
  return isNumeric ? [...collectVariables(termsOf(constraint)).values()] : [];
}

function describeDomain(variable: Var, domain: ValueSet): Constraint[] {
  const is = (operator: "eq" | "neq" | "lt" | "lte" | "gt" | "gte", value: Operand) =>
    comparison(operator, variable, value);
  if (!(domain instanceof IntegerSet))
    return [
      junction(
        "or",
        [...domain].map((value) => is("eq", value)),
      ),
    ];
  const gaps = domain.intervals.slice(1).map(([next], index): Constraint => {
    const last = domain.intervals[index]![1];
    return next === last + 2 && (domain.min > -Infinity || domain.max < Infinity)
      ? is("neq", last + 1)
      : junction("or", [is("lte", last), is("gte", next)]);
  });
  return [
    ...(domain.min > -Infinity ? [is("gte", domain.min)] : []),
    ...(domain.max < Infinity ? [is("lte", domain.max)] : []),
    ...gaps,
  ];
}

/** Drops the constraints that hold throughout the domains. */
function withoutEntailed(
  constraints: readonly Constraint[],
  domains: readonly (readonly [Var, ValueSet])[],
): Constraint[] {
  const scratch = new ConstraintStore();
  for (const [variable, domain] of domains) scratch.restrict(variable, domain);
  return constraints.filter((constraint) => {
    const mark = scratch.mark();
    const canFail = scratch.post(constraint, false);
    scratch.undo(mark);
    return canFail;
  });
}
