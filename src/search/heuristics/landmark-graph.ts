import { Pace, type Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import type { RelaxedTask } from "./relaxed-task.js";
import { LandmarkLabels } from "./landmark-labels.js";

/** Propositions of which one is true at some point of every plan. */
export interface Landmark {
  readonly members: readonly number[];
  readonly isGoal: boolean;
  readonly isInitial: boolean;
  /** The relaxed operators that can be the first to make it true. None if it is true at the start. */
  firstAchievers: readonly number[];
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
  account: MemoryAccount,
): Work<LandmarkGraph> {
  const { preconditions, achievers, always, goal, owners } = relaxed;
  const affordable = LandmarkLabels.effortFor(relaxed, candidates.length) <= LABEL_EFFORT;
  const labels = affordable ? yield* LandmarkLabels.of(relaxed, initial, candidates, account) : undefined;
  const isInitial = new Set(initial);
  const goals = new Set(preconditions.at(owners.length - 1));
  const pace = new Pace(2000);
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
    return (
      landmarks.push({
        members,
        isGoal,
        isInitial: members.some((member) => isInitial.has(member)),
        firstAchievers: [],
        justAfter: new Set(),
        bestAfter: new Set(),
      }) - 1
    );
  };
  for (const proposition of [...goals, ...(labels?.landmarksOf(goal) ?? [])]) {
    if (proposition !== always) add([proposition], proposition);
    if (pace.due(10)) yield;
  }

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
    landmark.firstAchievers = first;
    for (const needed of sharedNeeds(relaxed, first, LARGEST_DISJUNCTION)) {
      if (needed.length > 1 && needed.some((member) => isInitial.has(member))) continue;
      const earlier = add(needed, origin);
      if (earlier !== undefined) landmark.justAfter.add(earlier);
    }
    if (pace.due(10 + first.length)) yield;
  }
  return { landmarks, labels };
}

/** The propositions that all operators need, and then the sets of one predicate, up to a size, of which each needs one. */
export function sharedNeeds(relaxed: RelaxedTask, operators: readonly number[], largest: number): number[][] {
  const { starts, items } = relaxed.preconditions;
  if (operators.length === 0) return [];
  const own = [...new Set(relaxed.preconditions.at(operators[0]!))].filter(
    (proposition) => proposition !== relaxed.always,
  );
  const shared = own.filter((proposition) =>
    operators.every((operator) => {
      let at = starts[operator]!;
      while (at < starts[operator + 1]! && items[at] !== proposition) at++;
      return at < starts[operator + 1]!;
    }),
  );
  const sets = shared.map((proposition) => [proposition]);
  for (const kind of new Set(own.filter((each) => !shared.includes(each)).map((each) => relaxed.predicateOf(each)))) {
    const members = new Set<number>();
    const everyOneNeedsSome = operators.every((operator) => {
      let found = false;
      for (let at = starts[operator]!; at < starts[operator + 1]!; at++) {
        if (relaxed.predicateOf(items[at]!) !== kind || shared.includes(items[at]!)) continue;
        members.add(items[at]!);
        found = true;
      }
      return found && members.size <= largest;
    });
    if (everyOneNeedsSome) sets.push([...members]);
  }
  return sets;
}
