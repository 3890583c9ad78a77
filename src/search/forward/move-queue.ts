import { IntBuffer } from "../../support/int-buffer.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { RecordTable } from "../../support/record-table.js";

/** What a queue gives when it is empty, and what the pool has in place of a move that has been taken. */
export const NO_MOVE = -1;

/** The fields of a run: the state that its moves leave, their range in the pool, and the next run in the bucket. */
const STATE = 0;
const FROM = 1;
const TO = 2;
const NEXT = 3;
const RUN_FIELDS = 4;

const NO_RUN = -1;

/** Which of a state's moves a queue is for. */
export type MoveScope = "all" | "preferred";

/**
 * The moves of all states that a lazy search has expanded, shared by its queues. A move is an operator that applies to
 * a state. Those of one state lie next to each other, the preferred ones first.
 */
export class MovePool {
  readonly operators: RecordTable;
  /** The state whose moves were added last, where they begin, and where its preferred ones end. */
  state = -1;
  start = 0;
  preferredEnd = 0;

  constructor(account: MemoryAccount) {
    this.operators = new RecordTable(1, account);
  }

  beginState(state: number): void {
    this.state = state;
    this.start = this.operators.count;
    this.preferredEnd = this.start;
  }

  /** A state's preferred moves must be added before its others. */
  addPreferred(operator: number): void {
    this.operators.push(operator);
    this.preferredEnd++;
  }

  addOther(operator: number): void {
    this.operators.push(operator);
  }
}

/**
 * A bucket queue of moves, first in first out within a key. All moves from a state have the same key, so the queue
 * holds one *run* for them, which is a range in the pool. A move that one queue takes is gone from all.
 */
export class MoveQueue {
  /** The state that the move last returned starts from. */
  state = -1;
  /** When queues alternate, the one with the fewest turns goes next. */
  turns = 0;
  readonly #runs: RecordTable;
  /** A bucket is a linked list of runs. Each key has two words here: its first run or `NO_RUN`, and its last. */
  readonly #buckets: IntBuffer;
  /** The buckets of all lower keys are empty. */
  #lowestKey = 0;

  constructor(
    private readonly pool: MovePool,
    readonly scope: MoveScope,
    account: MemoryAccount,
  ) {
    this.#runs = new RecordTable(RUN_FIELDS, account);
    this.#buckets = new IntBuffer(account);
  }

  /** Queues the moves of the state that was added to the pool last. */
  push(key: number): void {
    const { pool } = this;
    const end = this.scope === "preferred" ? pool.preferredEnd : pool.operators.count;
    if (end === pool.start) return;

    const runs = this.#runs;
    const run = runs.add();
    runs.set(run, STATE, pool.state);
    runs.set(run, FROM, pool.start);
    runs.set(run, TO, end);
    runs.set(run, NEXT, NO_RUN);

    const firstWord = 2 * key;
    const lastWord = firstWord + 1;
    this.#buckets.extendTo(lastWord, NO_RUN);
    const buckets = this.#buckets.data;
    if (buckets[firstWord] === NO_RUN) buckets[firstWord] = run;
    else runs.set(buckets[lastWord]!, NEXT, run);
    buckets[lastWord] = run;
    if (key < this.#lowestKey) this.#lowestKey = key;
  }

  /** Takes the next move and returns its operator, or `NO_MOVE`. */
  pop(): number {
    const buckets = this.#buckets.data;
    while (2 * this.#lowestKey < this.#buckets.length) {
      const firstWord = 2 * this.#lowestKey;
      const run = buckets[firstWord]!;
      if (run === NO_RUN) {
        this.#lowestKey++;
        continue;
      }

      const operator = this.#takeFrom(run);
      if (operator !== NO_MOVE) return operator;
      buckets[firstWord] = this.#runs.get(run, NEXT);
    }
    return NO_MOVE;
  }

  /** Takes the first move of a run that no queue has taken yet. */
  #takeFrom(run: number): number {
    const runs = this.#runs;
    const { operators } = this.pool;
    const end = runs.get(run, TO);
    for (let move = runs.get(run, FROM); move < end; move++) {
      const operator = operators.get(move, 0);
      if (operator === NO_MOVE) continue;
      operators.set(move, 0, NO_MOVE);
      runs.set(run, FROM, move + 1);
      this.state = runs.get(run, STATE);
      return operator;
    }
    return NO_MOVE;
  }
}
