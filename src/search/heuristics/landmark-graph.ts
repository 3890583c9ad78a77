import type { MemoryAccount } from "../../support/memory-account.js";
import { Pace, type Work } from "../../support/work.js";
import { LandmarkLabels } from "./landmark-labels.js";
import type { RelaxedTask } from "./relaxed-task.js";
import { sharedPreconditions } from "./shared-preconditions.js";

/** Propositions of which one is true at some point of every plan. Landmarks refer to each other by their indexes. */
export interface Landmark {
  readonly members: readonly number[];
  readonly isGoal: boolean;
  /** Whether it is true at the start. */
  readonly isInitial: boolean;
  /** The relaxed operators that can be the first to make it true. There are none if it is true at the start. */
  firstAchievers: readonly number[];
  /** The landmarks that must be true just before it first becomes so. The papers call these orders greedy-necessary. */
  readonly necessaryParents: Set<number>;
  /** The landmarks that are best reached before it, because reaching them would undo it. See reasonable-orders.ts. */
  readonly reasonableParents: Set<number>;
}

export interface LandmarkGraph {
  readonly landmarks: readonly Landmark[];
  /** There are none if the task is too large for them. */
  readonly labels: LandmarkLabels | undefined;
}

const LARGEST_DISJUNCTION = 4;
/** Labels that would take more effort than this are left out, and landmarks are only traced back from the goals. */
const MOST_LABEL_EFFORT = 1e8;
const BYTES_PER_LANDMARK = 600;

/**
 * Finds landmarks as LAMA does (Richter, Helmert and Westphal, 2008). Each goal is one. What all first achievers of a
 * landmark need is another, and so is a small set of facts of one predicate of which each needs one. The labels supply
 * further landmarks, and tell which achievers can come first.
 *
 * `initial` has the propositions of the start, and `candidates` those of some relaxed plan.
 */
export function* findLandmarks(
  relaxed: RelaxedTask,
  initial: Int32Array,
  candidates: readonly number[],
  account: MemoryAccount,
): Work<LandmarkGraph> {
  const areLabelsAffordable = LandmarkLabels.effortFor(relaxed, candidates.length) <= MOST_LABEL_EFFORT;
  const labels = areLabelsAffordable ? yield* LandmarkLabels.of(relaxed, initial, candidates, account) : undefined;
  const landmarks = yield* new LandmarkFinder(relaxed, new Set(initial), labels, account).findAll();
  return { landmarks, labels };
}

/** By proposition: the index of the landmark that it is a member of, or -1. */
export function indexByMember(landmarks: readonly Landmark[], propositionCount: number): Int32Array {
  const indexes = new Int32Array(propositionCount).fill(-1);
  landmarks.forEach(({ members }, index) => {
    for (const member of members) indexes[member] = index;
  });
  return indexes;
}

class LandmarkFinder {
  readonly #goals: ReadonlySet<number>;
  readonly #landmarks: Landmark[] = [];
  /** By proposition: the landmark that it is a member of. None is a member of two. */
  readonly #landmarkOf = new Map<number, number>();
  /**
   * By landmark: a proposition that its first achievers cannot rest on. That is its only member, or for a disjunction
   * the single landmark that it was traced back from.
   */
  readonly #origins: number[] = [];

  constructor(
    private readonly relaxed: RelaxedTask,
    private readonly initial: ReadonlySet<number>,
    private readonly labels: LandmarkLabels | undefined,
    private readonly account: MemoryAccount,
  ) {
    this.#goals = new Set(relaxed.goalConditions);
  }

  *findAll(): Work<Landmark[]> {
    const { relaxed } = this;
    const pace = new Pace(2000);
    const fromLabels = this.labels?.landmarksOf(relaxed.goal) ?? [];
    for (const proposition of [...this.#goals, ...fromLabels]) {
      if (proposition !== relaxed.always) this.#intern([proposition], proposition);
      if (pace.due(10)) yield;
    }

    // The list grows while this loop runs over it, so that each new landmark is traced back in turn.
    for (const [index, landmark] of this.#landmarks.entries()) {
      if (landmark.isInitial) continue;
      const origin = this.#origins[index]!;
      const firstAchievers: number[] = [];
      for (const member of landmark.members) {
        for (const operator of relaxed.achievers.at(member)) {
          if (this.#canComeFirst(operator, landmark, origin)) firstAchievers.push(operator);
          if (pace.due()) yield;
        }
      }
      landmark.firstAchievers = firstAchievers;
      this.#addNecessaryParents(landmark, origin);
      if (pace.due(10 + firstAchievers.length)) yield;
    }
    return this.#landmarks;
  }

  /** An achiever cannot be the first if it needs the landmark itself, or something that comes only after the origin. */
  #canComeFirst(operator: number, { members }: Landmark, origin: number): boolean {
    const { starts, items } = this.relaxed.preconditions;
    for (let at = starts[operator]!; at < starts[operator + 1]!; at++) {
      const precondition = items[at]!;
      if (members.includes(precondition) || this.labels?.requires(precondition, origin)) return false;
    }
    return true;
  }

  #addNecessaryParents(landmark: Landmark, origin: number): void {
    for (const members of sharedPreconditions(this.relaxed, landmark.firstAchievers, LARGEST_DISJUNCTION)) {
      if (members.length > 1 && this.#holdsInitially(members)) continue;
      const parent = this.#intern(members, origin);
      if (parent !== undefined) landmark.necessaryParents.add(parent);
    }
  }

  /**
   * The index of the landmark with these members, which is added if it is new. There is none if it overlaps another.
   */
  #intern(members: readonly number[], origin: number): number | undefined {
    const isNew = !members.some((member) => this.#landmarkOf.has(member));
    if (isNew) return this.#add(members, origin);

    const known = this.#landmarkOf.get(members[0]!);
    if (known === undefined || this.#landmarks[known]!.members.length !== members.length) return undefined;
    return members.every((member) => this.#landmarkOf.get(member) === known) ? known : undefined;
  }

  #add(members: readonly number[], origin: number): number {
    this.account.claim(BYTES_PER_LANDMARK);
    const index = this.#landmarks.length;
    const isSingle = members.length === 1;
    for (const member of members) this.#landmarkOf.set(member, index);
    this.#origins.push(isSingle ? members[0]! : origin);
    this.#landmarks.push({
      members,
      isGoal: isSingle && this.#goals.has(members[0]!),
      isInitial: this.#holdsInitially(members),
      firstAchievers: [],
      necessaryParents: new Set(),
      reasonableParents: new Set(),
    });
    return index;
  }

  #holdsInitially(members: readonly number[]): boolean {
    return members.some((member) => this.initial.has(member));
  }
}
