import { Lists } from "../../support/graph.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { RecordTable } from "../../support/record-table.js";
import type { RelaxedTask } from "./relaxed-task.js";
import type { Landmark } from "./landmark-graph.js";

/**
 * A goal agenda (after Koehler and Hoffmann, 2000). Its items are the goals and the landmarks that are best reached
 * before some goal. A goal is pending while it is false, or while it is true too early and will have to be undone.
 * Any other item is pending until the path has reached it. Those that wait for no other are the targets.
 */
export class Agenda {
  /** By proposition: 1 if it is a target in the last state. */
  readonly targets: Uint8Array;
  /** The highest value that `evaluate` can give. */
  readonly most: number;
  /** The goals come first. */
  readonly #items: readonly Landmark[];
  readonly #goalCount: number;
  /** By proposition: its item, or -1. */
  readonly #homes: Int32Array;
  /** By item: those that wait for it. */
  readonly #followers: Lists;
  /** By state: a bit for each item other than a goal that its path has reached. */
  readonly #past: RecordTable;
  /** By item, for the last state. */
  readonly #isTrue: Uint8Array;
  readonly #isWaiting: Uint8Array;
  readonly #pending: Int32Array;

  constructor(
    landmarks: readonly Landmark[],
    private readonly relaxed: RelaxedTask,
    account: MemoryAccount,
  ) {
    const goals = landmarks.flatMap(({ isGoal }, index) => (isGoal ? [index] : []));
    const chosen = new Set([...goals, ...goals.flatMap((goal) => [...landmarks[goal]!.bestAfter])]);
    const numbers = new Map([...chosen].map((index, item) => [index, item]));
    this.#items = [...chosen].map((index) => landmarks[index]!);
    this.#goalCount = goals.length;
    this.most = chosen.size + goals.length;
    this.targets = new Uint8Array(relaxed.propositionCount);
    this.#homes = new Int32Array(relaxed.propositionCount).fill(-1);
    const [earlier, later]: [number[], number[]] = [[], []];
    this.#items.forEach(({ members, bestAfter }, item) => {
      for (const member of members) this.#homes[member] = item;
      for (const other of bestAfter) {
        if (!numbers.has(other)) continue;
        earlier.push(numbers.get(other)!);
        later.push(item);
      }
    });
    this.#followers = Lists.group(chosen.size, earlier, later);
    this.#past = new RecordTable(Math.ceil((chosen.size - goals.length) / 32), account);
    this.#isTrue = new Uint8Array(chosen.size);
    this.#isWaiting = new Uint8Array(chosen.size);
    this.#pending = new Int32Array(chosen.size);
  }

  /** How much is pending in the state in `relaxed.current`. A goal that must be undone counts twice. */
  evaluate(stateSize: number, state: number, parent: number): number {
    const pending = this.#pending;
    const isWaiting = this.#isWaiting.fill(0);
    const unreached = this.#listUnreached(stateSize, state, parent);
    const { starts, items } = this.#followers;
    let size = unreached;
    for (let visited = 0; visited < size; visited++) {
      for (let at = starts[pending[visited]!]!, end = starts[pending[visited]! + 1]!; at < end; at++) {
        const item = items[at]!;
        if (isWaiting[item] === 0 && item < this.#goalCount && this.#isTrue[item] === 1) pending[size++] = item;
        isWaiting[item] = 1;
      }
    }
    this.targets.fill(0);
    // The orders may form a cycle, and then anything will do.
    if (!this.#aim(unreached, 0)) this.#aim(unreached, 1);
    return unreached + 2 * (size - unreached);
  }

  #listUnreached(stateSize: number, state: number, parent: number): number {
    const { current } = this.relaxed;
    const isTrue = this.#isTrue.fill(0);
    const past = this.#past;
    for (let index = 0; index < stateSize; index++)
      if (this.#homes[current[index]!]! >= 0) isTrue[this.#homes[current[index]!]!] = 1;
    let size = 0;
    for (let item = 0; item < this.#goalCount; item++) if (isTrue[item] === 0) this.#pending[size++] = item;
    while (past.count <= state) past.add();
    for (let word = 0, item = this.#goalCount; word < past.width; word++) {
      let reached = parent < 0 ? 0 : past.get(parent, word);
      for (let bit = 0; bit < 32 && item < isTrue.length; bit++, item++) {
        reached |= isTrue[item]! << bit;
        if (((reached >> bit) & 1) === 0) this.#pending[size++] = item;
      }
      past.set(state, word, reached);
    }
    return size;
  }

  #aim(unreached: number, waiting: number): boolean {
    let found = false;
    for (let index = 0; index < unreached; index++) {
      if (this.#isWaiting[this.#pending[index]!] !== waiting) continue;
      const { members } = this.#items[this.#pending[index]!]!;
      for (let at = 0; at < members.length; at++) this.targets[members[at]!] = 1;
      found = true;
    }
    return found;
  }
}
