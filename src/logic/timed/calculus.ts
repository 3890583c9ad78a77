import { Source } from "../../support/source.js";
import type { Fact, Term } from "../../terms/term.js";
import type { Statement } from "../formula.js";
import type { Explanation } from "../proof/extraction.js";
import { readProgram } from "../text/read-program.js";

/*
 * The event calculus of the CIFF paper, Tables 2, 3 and 5, as a logic program.
 *
 * calculus/facts/timeline.ts also says how facts persist, but cannot serve here. It judges a given ground plan, whose
 * time is a partial order of steps. Here the steps are still sought, and times are integer variables that deadlines,
 * observations and rules constrain. So persistence has to be clauses, which the prover runs backwards to find the steps
 * and the constraints on their times. `TimedPlan.toPlan` has the timeline check the result.
 *
 * A step at tick T needs its preconditions at T, and its effects hold after T. L and M are literals, such as `pos(F)`
 * and `neg(F)`, and A and B are actions. The axioms rest on these predicates:
 *
 * - `assume_happens(A, T)` and `assume_holds(L, T)` are the abducibles: a step of the plan, and an open subgoal.
 * - `possible`, `causes`, `may_cause` and `reads` describe the actions (action-clauses.ts).
 * - `executed(A, T)` is a step of the past, and `known(L, S)` says that by the past L holds after S (narrative.ts).
 * - `selected(L)` says that a subgoal is to be planned for (agenda.ts).
 * - `now(T)` is the tick of the round, and `earliest(T)` the first tick for a new step (round-program.ts).
 */
const AXIOMS = String.raw`
  % A literal holds if it became true at an earlier tick, and its opposite did not since. The start is tick -1.
  holds(L, T) :- Since #< T, became(L, Since), not(clipped(Since, L, T)).
  became(L, T) :- known(L, T).
  became(neg(F), -1) :- not(known(pos(F), -1)).
  became(L, T) :- causes(L, T).
  clipped(Since, L, T) :- opposite(L, M), Since #< Other, Other #< T, (known(M, Other) ; causes(M, Other)).
  opposite(pos(F), neg(F)).
  opposite(neg(F), pos(F)).
  happens(A, T) :- executed(A, T) ; assume_happens(A, T).

  % The ticks at which what holds may be other than before.
  turn(T) :- T = 0 ; now(T) ; (known(_, S) ; assume_happens(_, S)), T #= S + 1.

  % A subgoal stays an assumption until it has been selected.
  needs(L, T) :- selected(L), holds(L, T).
  needs(L, T) :- not(selected(L)), now(Now), (T #< Now, holds(L, T) ; T #>= Now, assume_holds(L, T)).
  [assume_holds(pos(F), T), assume_holds(neg(F), T)] implies [].

  % A planned step does not lie in the past, and needs its preconditions.
  [assume_happens(A, T), earliest(First)] implies [(T #>= First, possible(A, T))].

  % Steps of one tick may run in any order.
  [assume_happens(A, T), assume_happens(B, T), A \= B, may_cause(A, L), opposite(L, M), relies_on(B, M)] implies [].
  relies_on(A, L) :- may_cause(A, L) ; reads(A, L).
`;

export const ASSUME_HAPPENS = "assume_happens";
const ASSUME_HOLDS = "assume_holds";

/** The signatures of the abducible predicates. */
export const ABDUCIBLES: ReadonlySet<string> = new Set([`${ASSUME_HAPPENS}/2`, `${ASSUME_HOLDS}/2`]);

let axioms: readonly Statement[] | undefined;

/** The axioms, which are read when they are first needed. */
export function calculusAxioms(): readonly Statement[] {
  axioms ??= readProgram(new Source("calculus", AXIOMS)).statements;
  return axioms;
}

/** A hypothesis of an answer: an action that happens at a time, or the term of a literal that holds at it. */
export interface TimedHypothesis {
  readonly subject: Fact;
  /** A tick, or a variable of the answer. */
  readonly time: Term;
}

/** The steps that an answer plans. */
export function assumedSteps(answer: Explanation): TimedHypothesis[] {
  return hypothesesOf(answer, ASSUME_HAPPENS);
}

/** The subgoals that an answer leaves open. */
export function assumedSubgoals(answer: Explanation): TimedHypothesis[] {
  return hypothesesOf(answer, ASSUME_HOLDS);
}

function hypothesesOf({ abduced }: Explanation, predicate: string): TimedHypothesis[] {
  const atoms = abduced.filter(({ name }) => name === predicate);
  return atoms.map(({ args }) => ({ subject: args[0] as Fact, time: args[1]! }));
}
