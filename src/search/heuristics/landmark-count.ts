import { countBits, hasBit, lowestMember, setBit, withoutLowestBit, wordsFor } from "../../support/bit-set.js";
import type { Lists } from "../../support/graph.js";
import { ListsBuilder } from "../../support/lists-builder.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { RecordTable } from "../../support/record-table.js";
import { NO_STATE } from "../state-space/search-tree.js";
import { indexByMember, type Landmark } from "./landmark-graph.js";
import type { RelaxedTask } from "./relaxed-task.js";

/**
 * LAMA's landmark count: how many landmarks lie in the future of a state. The rules are those of Büchner and others,
 * "Landmark progression in heuristic search" (2023). A landmark is in the future if
 *
 * - the path to the state has not reached it,
 * - it is a goal, and is false,
 * - it is a necessary parent of an unreached landmark, and is false, or
 * - it is best reached after an unreached landmark.
 *
 * The count depends on the path, so each state keeps a bit for each landmark in its past.
 */
export class LandmarkCount {
  readonly #landmarkCount: number;
  /** By proposition: its landmark, or -1. */
  readonly #landmarkOf: Int32Array;
  /** By landmark. */
  readonly #necessaryParents: Lists;
  readonly #reasonableChildren: Lists;
  /** By state: the bit set of the landmarks that its path has reached. */
  readonly #past: RecordTable;
  /** Bit sets of landmarks: the goals, and of the last state those that are true and those in its future. */
  readonly #goals: Int32Array;
  readonly #present: Int32Array;
  readonly #future: Int32Array;

  constructor(
    landmarks: readonly Landmark[],
    private readonly relaxed: RelaxedTask,
    account: MemoryAccount,
  ) {
    const width = wordsFor(landmarks.length);
    this.#landmarkCount = landmarks.length;
    this.#landmarkOf = indexByMember(landmarks, relaxed.propositionCount);
    this.#past = new RecordTable(width, account);
    this.#goals = new Int32Array(width);
    this.#present = new Int32Array(width);
    this.#future = new Int32Array(width);

    const necessaryParents = landmarks.map((landmark) => [...landmark.necessaryParents]);
    const reasonableChildren = landmarks.map((): number[] => []);
    landmarks.forEach(({ isGoal, reasonableParents }, index) => {
      if (isGoal) setBit(this.#goals, index);
      for (const parent of reasonableParents) reasonableChildren[parent]!.push(index);
    });
    this.#necessaryParents = packLists(necessaryParents, account);
    this.#reasonableChildren = packLists(reasonableChildren, account);
  }

  /** The count for the state in `relaxed.current`. It has the number `state`, and its parent has been evaluated. */
  evaluate(state: number, parent: number): number {
    const past = this.#past;
    const present = this.#present;
    const future = this.#future;
    past.extendTo(state);
    this.#readPresent();
    for (let word = 0; word < past.width; word++) future[word] = this.#goals[word]! & ~present[word]!;

    for (let word = 0; word < past.width; word++) {
      const reachedBefore = parent === NO_STATE ? 0 : past.get(parent, word);
      const reached = reachedBefore | present[word]!;
      past.set(state, word, reached);
      for (let bits = ~reached; bits !== 0; bits = withoutLowestBit(bits)) {
        const landmark = lowestMember(word, bits);
        if (landmark >= this.#landmarkCount) break;
        this.#addUnreachedToFuture(landmark);
      }
    }
    return countBits(future);
  }

  #readPresent(): void {
    const { current, currentCount } = this.relaxed;
    const present = this.#present;
    for (let word = 0; word < present.length; word++) present[word] = 0;
    for (let index = 0; index < currentCount; index++) {
      const landmark = this.#landmarkOf[current[index]!]!;
      if (landmark >= 0) setBit(present, landmark);
    }
  }

  /** Adds an unreached landmark, and those that it will make necessary again. */
  #addUnreachedToFuture(landmark: number): void {
    const future = this.#future;
    setBit(future, landmark);

    const parents = this.#necessaryParents;
    for (let at = parents.starts[landmark]!; at < parents.starts[landmark + 1]!; at++) {
      const parent = parents.items[at]!;
      if (!hasBit(this.#present, parent)) setBit(future, parent);
    }

    const children = this.#reasonableChildren;
    for (let at = children.starts[landmark]!; at < children.starts[landmark + 1]!; at++) {
      setBit(future, children.items[at]!);
    }
  }
}

function packLists(lists: readonly (readonly number[])[], account: MemoryAccount): Lists {
  const builder = new ListsBuilder(account);
  for (const list of lists) builder.add(list);
  return builder.view();
}
