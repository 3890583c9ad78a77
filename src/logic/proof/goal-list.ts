import type { Term } from "../../terms/term.js";
import type { CompiledGoal, UnifyGoal } from "./compiled-clauses.js";
import { Slot, type ClauseFrame } from "./templates.js";

/*
 * What is left to prove, as a linked list that is never changed. Alternatives share their common tail, so to keep a
 * list for backtracking costs nothing.
 */

/** A goal with the values of its variables, and the goals that follow it. */
export interface GoalNode<Goal extends CompiledGoal = CompiledGoal> {
  readonly goal: Goal;
  readonly frame: ClauseFrame;
  readonly next: GoalList;
}

/** A conjunction of goals. The empty one, which is true, is `undefined`. */
export type GoalList = GoalNode | undefined;

/** Puts the goals of one clause in front of `next`. */
export function prepend(goals: readonly CompiledGoal[], frame: ClauseFrame, next?: GoalList): GoalList {
  let list = next;
  for (let index = goals.length - 1; index >= 0; index--) list = { goal: goals[index]!, frame, next: list };
  return list;
}

/** Puts single goals in front of `next`, without whatever followed each of them. */
export function link(nodes: readonly GoalNode[], next?: GoalList): GoalList {
  return nodes.reduceRight<GoalList>((rest, { goal, frame }) => ({ goal, frame, next: rest }), next);
}

/** The nodes of a list, or the first `most` of them. */
export function nodesOf(list: GoalList, most = Infinity): GoalNode[] {
  const nodes: GoalNode[] = [];
  for (let node = list; node && nodes.length < most; node = node.next) nodes.push(node);
  return nodes;
}

export function append(first: GoalList, second: GoalList): GoalList {
  return second ? link(nodesOf(first), second) : first;
}

const UNIFY: UnifyGoal = { kind: "unify", args: [new Slot(0), new Slot(1)], slots: [0, 1] };

/** The goal `left = right`, in front of `next`. */
export function equationGoal(left: Term, right: Term, next?: GoalList): GoalNode {
  return { goal: UNIFY, frame: [left, right], next };
}

/** A goal that calls a function when its turn comes, in front of `next`. The branch fails if that returns false. */
export function callbackGoal(run: () => boolean, next?: GoalList): GoalNode {
  return { goal: { kind: "callback", run, slots: [] }, frame: [], next };
}

/** A goal that calls a function when its turn comes, in front of `next`, and always succeeds. */
export function sideEffectGoal(run: () => void, next?: GoalList): GoalNode {
  const succeed = () => {
    run();
    return true;
  };
  return callbackGoal(succeed, next);
}

/** The values of the variables that a goal shares with the rest of its clause. */
export function termsIn({ goal, frame }: GoalNode): Term[] {
  return goal.slots.map((slot) => frame[slot]!);
}
