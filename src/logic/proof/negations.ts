import type { Term } from "../../terms/term.js";
import { StructureTerm, groundKey, type CellKind } from "./cells.js";
import type { NegationGoal } from "./compiled-clauses.js";
import { prepend, termsIn, type GoalList, type GoalNode } from "./goal-list.js";
import type { ProofStore } from "./proof-store.js";
import { buildAll } from "./templates.js";

/**
 * The goals inside a negation, with new cells for the variables that belong to it. Those are universal if the goals are
 * to be denied, and existential if they are to be proved.
 */
export function negatedGoals(negation: GoalNode<NegationGoal>, kind: CellKind, store: ProofStore): GoalList {
  const { body, locals } = negation.goal;
  const frame = locals.length > 0 ? negation.frame.slice() : negation.frame;
  for (const slot of locals) frame[slot] = store.makeCell(kind);
  return prepend(body, frame);
}

/**
 * Decides a negation if it is an inequality between terms that are the same, or that cannot become so. For any other
 * negation it gives `undefined`.
 */
export function decideInequality({ goal, frame }: GoalNode<NegationGoal>, store: ProofStore): boolean | undefined {
  if (goal.body.length !== 1 || goal.locals.length > 0) return undefined;
  const equation = goal.body[0]!;
  if (equation.kind !== "unify") return undefined;

  const [left, right] = buildAll(equation.args, frame, store) as [Term, Term];
  if (typeof left !== "object" && typeof right !== "object") return left !== right;
  if (store.identical(left, right)) return false;
  return store.unifiable(left, right) ? undefined : true;
}

/** A text that is equal for equal ground uses of one negation, and differs from the key of every atom. */
export function keyOfNegation(negation: GoalNode<NegationGoal>): string | undefined {
  const key = groundKey(new StructureTerm(String(negation.goal.id), termsIn(negation)));
  return key === undefined ? undefined : `${key}¬`;
}
