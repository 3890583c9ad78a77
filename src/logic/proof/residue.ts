import type { Term } from "../../terms/term.js";
import { Cell, cellsOf, someCell } from "./cells.js";
import { chain, equation, termsIn, type Check, type Compare, type Item, type Negation } from "./goals.js";
import type { ProofStore } from "./proof-store.js";
import { buildAll } from "./templates.js";

/** What is left of a denial on one branch of its refutation. Its parts must not all hold. */
export interface Residue {
  /** Values that existential cells were supposed to have. */
  readonly equations: readonly (readonly [Cell, Term])[];
  /** Constraints and negations without universal cells. */
  readonly constraints: readonly Item<Compare | Check>[];
  readonly negations: readonly Item<Negation>[];
  /** Constraints and negations with universal cells, which nothing has bound. */
  readonly unbound: readonly Item[];
  /** Goals that were not reached. */
  readonly rest: Item | undefined;
}

/** A residue that waits for cells to be bound. */
export interface Suspension {
  readonly residue: Residue;
  /** Whether it is an inequality that can stay in an answer. Any other needs a case analysis in the end. */
  readonly final: boolean;
  live: boolean;
}

/** The residue as a body again, without the part `omitted`. */
export function bodyOf(
  { equations, constraints, negations, unbound, rest }: Residue,
  omitted?: Item,
): Item | undefined {
  const parts = [...equations.map(([cell, value]) => equation(cell, value)), ...constraints, ...unbound, ...negations];
  return chain(
    parts.filter((part) => part !== omitted),
    rest,
  );
}

export function hasUniversal(terms: readonly Term[]): boolean {
  return someCell(terms, () => true, true);
}

/** The two sides of an equation such as `U #= X + 1`, if it gives a universal cell a value in terms of existential ones. */
export function definitionIn({ goal, frame }: Item, store: ProofStore): [cell: Cell, value: Term] | undefined {
  if (goal.kind !== "compare" || goal.operator !== "eq") return undefined;
  const [left, right] = buildAll(goal.args, frame, store) as [Term, Term];
  const defines = (cell: Term, value: Term): cell is Cell =>
    cell instanceof Cell && cell.universal && !hasUniversal([value]);
  return defines(left, right) ? [left, right] : defines(right, left) ? [right, left] : undefined;
}

/** The existential cells whose values could decide more of a residue. */
export function awaitedBy({ equations, constraints, unbound }: Residue): Cell[] {
  const sides = equations.flatMap(([cell, value]) => (value instanceof Cell ? [cell, value] : [cell]));
  return cellsOf([...sides, ...[...constraints, ...unbound].flatMap(termsIn)]).filter((cell) => !cell.universal);
}
