import { Pace, type Work } from "../../terms/work.js";
import type { Account } from "../ground/buffers.js";
import type { RelaxedTask } from "../ground/relaxed-task.js";
import { LandmarkLabels } from "./landmark-labels.js";

/** Propositions of which one is true at some point of every plan. */
export interface Landmark {
  readonly members: readonly number[];
  readonly isGoal: boolean;
  readonly isInitial: boolean;
  /** The landmarks that must be true just before it first becomes so. */
  readonly justAfter: Set<number>;
  /** The landmarks that are best reached before it, because reaching them would undo it. */
  readonly bestAfter: Set<number>;
}

export interface LandmarkGraph {
  readonly landmarks: readonly Landmark[];
  readonly labels: LandmarkLabels | undefined;
}

const LARGEST_DISJUNCTION = 4;
/** Beyond this, landmarks are only traced back from the goals. */
const LABEL_EFFORT = 1e8;

/**
 * Finds landmarks as LAMA does (Richter, Helmert and Westphal, 2008): what all first achievers of a landmark need is
 * another, and so is a small set of facts of one predicate of which each needs one. The labels supply further
 * landmarks, and tell which achievers can come first.
 */
export function* findLandmarks(
  relaxed: RelaxedTask,
  initial: Int32Array,
  candidates: readonly number[],
  account: Account,
): Work<LandmarkGraph> {
  const { preconditions, achievers, always, goal, owners } = relaxed;
  const affordable = LandmarkLabels.effortFor(relaxed, candidates.length) <= LABEL_EFFORT;
  const labels = affordable ? yield* LandmarkLabels.of(relaxed, initial, candidates, account) : undefined;
  const isInitial = new Set(initial);
  const goals = new Set(preconditions.at(owners.length - 1));
  const landmarks: Landmark[] = [];
  /** By proposition: the landmark that it is part of. None is part of two. */
  const homes = new Map<number, number>();
  /** By landmark: a single one that it was traced back from, which its first achievers cannot rest on either. */
  const origins: number[] = [];
  const add = (members: readonly number[], origin: number): number | undefined => {
    const known = homes.get(members[0]!);
    if (members.some((member) => homes.has(member)))
      return members.length === landmarks[known ?? -1]?.members.length &&
        members.every((member) => homes.get(member) === known)
        ? known
        : undefined;
    for (const member of members) homes.set(member, landmarks.length);
    origins.push(members.length === 1 ? members[0]! : origin);
    account.claim(600);
    const isGoal = members.length === 1 && goals.has(members[0]!);
    return landmarks.push({ members, isGoal, isInitial: members.some((member) => isInitial.has(member)), justAfter: new Set(), bestAfter: new Set() }) - 1;
  };
  for (const proposition of [...goals, ...(labels?.landmarksOf(goal) ?? [])])
    if (proposition !== always) add([proposition], proposition);

  const pace = new Pace(3000);
  for (const [index, landmark] of landmarks.entries()) {
    const { members } = landmark;
    if (landmark.isInitial) continue;
    const origin = origins[index]!;
    const first: number[] = [];
    for (const member of members) {
      for (const operator of achievers.at(member)) {
        let at = preconditions.starts[operator]!;
        const end = preconditions.starts[operator + 1]!;
        while (
          at < end &&
          !members.includes(preconditions.items[at]!) &&
          !labels?.requires(preconditions.items[at]!, origin)
        )
          at++;
        if (at === end) first.push(operator);
        if (pace.due()) yield;
      }
    }
    for (const needed of sharedNeeds(relaxed, first)) {
      if (needed.length > 1 && needed.some((member) => isInitial.has(member))) continue;
      const earlier = add(needed, origin);
      if (earlier !== undefined) landmark.justAfter.add(earlier);
    }
    if (pace.due(10 + first.length)) yield;
  }
  return { landmarks, labels };
}

/** The propositions that all operators need, and then the small sets of one predicate of which each needs one. */
export function sharedNeeds(relaxed: RelaxedTask, operators: ArrayLike<number>): number[][] {
  const { preconditions, always } = relaxed;
  if (operators.length === 0) return [];
  let shared = [...new Set(preconditions.at(operators[0]!))].filter((proposition) => proposition !== always);
  let kinds = new Map(shared.map((proposition) => [relaxed.predicateOf(proposition), new Set<number>()]));
  for (let index = 1; index < operators.length && shared.length > 0; index++) {
    const own = preconditions.at(operators[index]!);
    shared = shared.filter((proposition) => own.includes(proposition));
  }
  for (let index = 0; index < operators.length && kinds.size > 0; index++) {
    const met = new Map<number, Set<number>>();
    for (const proposition of preconditions.at(operators[index]!)) {
      const kind = relaxed.predicateOf(proposition);
      const set = shared.includes(proposition) ? undefined : kinds.get(kind)?.add(proposition);
      if (set && set.size <= LARGEST_DISJUNCTION) met.set(kind, set);
      else if (set) met.delete(kind);
    }
    kinds = met;
  }
  return [...shared.map((proposition) => [proposition]), ...[...kinds.values()].map((set) => [...set])];
}
