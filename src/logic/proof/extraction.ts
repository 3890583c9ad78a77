import { substituteIn } from "../../model/traverse.js";
import { getOrCreate } from "../../support/maps.js";
import { junction } from "../../terms/connectives.js";
import { comparison, type Constraint } from "../../terms/constraints.js";
import { evevar, freshVariable } from "../../terms/construct.js";
import type { PostedConstraint } from "../../terms/linear.js";
import type { Fact, Term, Var } from "../../terms/term.js";
import { answerConstraints, withNegationInside, type VariableDomain } from "./answer-constraints.js";
import { Cell, cellsOf, type StructureTerm } from "./cells.js";
import type { ProofStore } from "./proof-store.js";
import type { Residue } from "./residue.js";
import { independentGroups, unboundIn } from "./satisfiability.js";
import { exporter } from "./term-encoding.js";

/** An answer as plain values. */
export interface Explanation {
  readonly abduced: readonly Fact[];
  readonly bindings: Readonly<Record<string, Term>>;
  readonly constraints: readonly Constraint[];
}

/** A branch on which nothing is left to do, and whose constraints have a solution. */
export interface FinalBranch {
  readonly store: ProofStore;
  /** The variables of the query, and the term that stands for each. */
  readonly variables: readonly Var[];
  readonly values: readonly Term[];
  readonly hypotheses: readonly StructureTerm[];
  readonly inequalities: readonly Residue[];
}

/** A constraint of the final branch. It is written only if it bears on a cell that the answer shows. */
interface BranchConstraint {
  /** Its existential cells. */
  readonly cells: readonly Cell[];
  readonly write: (toOrdinary: (term: Term) => Term) => Constraint;
}

/** Reads the answer off a final branch. */
export function extractAnswer(branch: FinalBranch): Explanation {
  const { variables, values, hypotheses } = branch;
  const names = new CellNames(branch);
  const toOrdinary = exporter((cell) => names.variableOf(cell));

  const bound = variables
    .map((variable, index) => ({ variable, value: toOrdinary(values[index]!) }))
    .filter(({ variable, value }) => value !== variable);
  const bindings = Object.fromEntries(bound.map(({ variable, value }) => [variable.name, value]));
  const abduced = hypotheses.map((atom) => toOrdinary(atom) as Fact);

  const isGround = names.variables.size === 0;
  return { abduced, bindings, constraints: isGround ? [] : extractConstraints(branch, names) };
}

/** The variables that stand for unbound cells in an answer: the query's where it has one, or else `V1`, `V2`, ... */
class CellNames {
  readonly variables = new Map<Cell, Var>();
  readonly #queryNames: ReadonlySet<string>;
  #lastNumber = 0;

  constructor({ store, variables, values }: FinalBranch) {
    this.#queryNames = new Set(variables.map(({ name }) => name));
    for (const [index, variable] of variables.entries()) {
      const value = store.walk(values[index]!);
      if (value instanceof Cell && !this.variables.has(value)) this.variables.set(value, variable);
    }
  }

  variableOf(cell: Cell): Var {
    return getOrCreate(this.variables, cell, () => evevar(this.#newName()));
  }

  #newName(): string {
    for (;;) {
      this.#lastNumber++;
      const name = `V${this.#lastNumber}`;
      if (!this.#queryNames.has(name)) return name;
    }
  }
}

function extractConstraints(branch: FinalBranch, names: CellNames): Constraint[] {
  const written = relevantConstraints(branch, names).map((constraint) => writeOverVariables(constraint, names));

  // To write the constraints may have named more cells, so the domains come after.
  const domains: VariableDomain[] = [];
  for (const [cell, variable] of names.variables) {
    const domain = branch.store.domainOf(cell);
    if (domain) domains.push({ variable, domain });
  }
  return answerConstraints(written, domains);
}

/** The constraints that are connected to a cell that the answer shows. The others are known to have a solution. */
function relevantConstraints({ store, inequalities }: FinalBranch, names: CellNames): BranchConstraint[] {
  const isShown = (cell: Var) => names.variables.has(cell as Cell);

  // A cell that the answer does not show and that has no domain can be chosen so as to meet any inequality.
  const isFreelyChosen = (cell: Cell) => !cell.universal && !isShown(cell) && !store.domainOf(cell);
  const restricting = inequalities.filter((inequality) => !cellsOfEquations(inequality).some(isFreelyChosen));

  const all = [...restricting.map(fromInequality), ...store.posted.map((posted) => fromPosted(posted, store))];
  const groups = independentGroups(all, ({ cells }) => cells);
  const shownGroups = groups.filter(({ variables }) => variables.some(isShown));
  const relevant = new Set(shownGroups.flatMap(({ items }) => items));
  return all.filter((constraint) => relevant.has(constraint));
}

/** The universal cells of a constraint become the wildcards `_1`, `_2`, ..., which stand for anything. */
function writeOverVariables({ write }: BranchConstraint, names: CellNames): Constraint {
  const wildcards = new Map<Cell, Var>();
  const variableOf = (cell: Cell): Var => {
    if (!cell.universal) return names.variableOf(cell);
    return getOrCreate(wildcards, cell, () => freshVariable(`_${wildcards.size + 1}`));
  };
  return write(exporter(variableOf));
}

function cellsOfEquations({ equations }: Residue): Cell[] {
  return cellsOf(equations.flatMap(({ cell, value }) => [cell, value]));
}

function fromPosted(posted: PostedConstraint, store: ProofStore): BranchConstraint {
  return {
    cells: unboundIn(posted.constraint, store) as Cell[],
    write: (toOrdinary) => substituteIn(withNegationInside(posted), toOrdinary),
  };
}

/** Says that not all of the equations of a residue hold. */
function fromInequality(inequality: Residue): BranchConstraint {
  const { equations } = inequality;
  const cells = cellsOfEquations(inequality);

  const write = (toOrdinary: (term: Term) => Term) => {
    const lefts = equations.map(({ cell }) => toOrdinary(cell));
    const rights = equations.map(({ value }) => toOrdinary(value));
    // A wildcard belongs to one inequality, so equations that may share one become a single equation of two lists.
    const mayShareWildcard = equations.length > 1 && cells.some((cell) => cell.universal);
    const parts = mayShareWildcard
      ? [comparison("eq", lefts, rights)]
      : lefts.map((left, index) => comparison("eq", left, rights[index]));
    return withNegationInside({ constraint: junction("and", parts), positive: false });
  };
  return { cells: cells.filter((cell) => !cell.universal), write };
}
