import type { Lists } from "../../support/graph.js";
import { ListsBuilder } from "../../support/lists-builder.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { RecordTable } from "../../support/record-table.js";
import type { RelaxedTask } from "./relaxed-task.js";
import type { Landmark } from "./landmark-graph.js";

/**
 * LAMA's landmark count: the landmarks that the path to a state has not reached, or that are needed again. It depends
 * on the path, so each state keeps a bit for each landmark that is behind it. The rules are those of Büchner and
 * others, "Landmark progression in heuristic search" (2023).
 */
export class LandmarkCount {
  readonly #width: number;
  readonly #past: RecordTable;
  /** By proposition: its landmark, or -1. */
  readonly #homes: Int32Array;
  readonly #goals: Int32Array;
  readonly #justAfter: Lists;
  readonly #bestBefore: Lists;
  readonly #current: Int32Array;
  /** The landmarks that are still ahead of the last state. */
  readonly #ahead: Int32Array;
  readonly #count: number;

  constructor(
    landmarks: readonly Landmark[],
    private readonly relaxed: RelaxedTask,
    account: MemoryAccount,
  ) {
    this.#count = landmarks.length;
    this.#width = Math.ceil(landmarks.length / 32);
    this.#past = new RecordTable(this.#width, account);
    this.#homes = new Int32Array(relaxed.propositionCount).fill(-1);
    this.#goals = new Int32Array(this.#width);
    this.#current = new Int32Array(this.#width);
    this.#ahead = new Int32Array(this.#width);
    const [justAfter, bestBefore] = [new ListsBuilder(account), new ListsBuilder(account)];
    const later = landmarks.map((): number[] => []);
    landmarks.forEach((landmark, index) => {
      for (const member of landmark.members) this.#homes[member] = index;
      if (landmark.isGoal) this.#goals[index >> 5]! |= 1 << index;
      justAfter.add([...landmark.justAfter]);
      for (const earlier of landmark.bestAfter) later[earlier]!.push(index);
    });
    for (const list of later) bestBefore.add(list);
    [this.#justAfter, this.#bestBefore] = [justAfter.view(), bestBefore.view()];
  }

  /** The count for the state in `relaxed.current`, which has the given number and was reached from `parent`, or -1. */
  evaluate(stateSize: number, state: number, parent: number): number {
    const [current, ahead, past] = [this.#current, this.#ahead, this.#past];
    while (past.count <= state) past.add();
    for (let word = 0; word < this.#width; word++) current[word] = ahead[word] = 0;
    for (let index = 0; index < stateSize; index++) {
      const landmark = this.#homes[this.relaxed.current[index]!]!;
      if (landmark >= 0) current[landmark >> 5]! |= 1 << landmark;
    }
    for (let word = 0; word < this.#width; word++) {
      const behind = current[word]! | (parent < 0 ? 0 : past.get(parent, word));
      past.set(state, word, behind);
      ahead[word]! |= this.#goals[word]! & ~current[word]!;
      for (let bits = ~behind; bits !== 0; bits &= bits - 1) {
        const landmark = (word << 5) + 31 - Math.clz32(bits & -bits);
        if (landmark >= this.#count) break;
        this.#markAhead(landmark);
      }
    }
    let count = 0;
    for (let word = 0; word < this.#width; word++) for (let bits = ahead[word]!; bits !== 0; bits &= bits - 1) count++;
    return count;
  }

  #markAhead(unreached: number): void {
    const ahead = this.#ahead;
    ahead[unreached >> 5]! |= 1 << unreached;
    for (let at = this.#justAfter.starts[unreached]!; at < this.#justAfter.starts[unreached + 1]!; at++) {
      const needed = this.#justAfter.items[at]!;
      ahead[needed >> 5]! |= (1 << needed) & ~this.#current[needed >> 5]!;
    }
    for (let at = this.#bestBefore.starts[unreached]!; at < this.#bestBefore.starts[unreached + 1]!; at++)
      ahead[this.#bestBefore.items[at]! >> 5]! |= 1 << this.#bestBefore.items[at]!;
  }
}
