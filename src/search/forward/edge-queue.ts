import { IntBuffer } from "../../support/int-buffer.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { RecordTable } from "../../support/record-table.js";

/** The fields of an entry. */
const STATE = 0;
const FROM = 1;
const TO = 2;
const NEXT = 3;

/** In the pool of edges: this one has been followed. */
const TAKEN = -1;

/**
 * A bucket queue of moves for a lazy search, first in first out within a key. All moves from a state have its key, so
 * one entry stands for a run of them in a pool that all queues share. A move that one queue takes is gone from all.
 */
export class EdgeQueue {
  /** The state that the move last returned starts from. */
  state = -1;
  /** Lower goes first when queues alternate. */
  turns = 0;
  readonly #entries: RecordTable;
  /** By key: its first entry or -1, and its last. */
  readonly #buckets: IntBuffer;
  #lowest = 0;

  constructor(
    private readonly edges: RecordTable,
    account: MemoryAccount,
  ) {
    this.#entries = new RecordTable(4, account);
    this.#buckets = new IntBuffer(account);
  }

  push(key: number, state: number, from: number, to: number): void {
    if (from === to) return;
    const entries = this.#entries;
    const entry = entries.add();
    entries.set(entry, STATE, state);
    entries.set(entry, FROM, from);
    entries.set(entry, TO, to);
    entries.set(entry, NEXT, -1);
    while (this.#buckets.length <= 2 * key + 1) this.#buckets.push(-1);
    const buckets = this.#buckets.data;
    if (buckets[2 * key]! < 0) buckets[2 * key] = entry;
    else entries.set(buckets[2 * key + 1]!, NEXT, entry);
    buckets[2 * key + 1] = entry;
    if (key < this.#lowest) this.#lowest = key;
  }

  /** The operator of the next move, or -1. */
  pop(): number {
    const entries = this.#entries;
    const buckets = this.#buckets.data;
    while (2 * this.#lowest < this.#buckets.length) {
      const entry = buckets[2 * this.#lowest]!;
      if (entry < 0) {
        this.#lowest++;
        continue;
      }
      for (let edge = entries.get(entry, FROM), to = entries.get(entry, TO); edge < to; edge++) {
        const operator = this.edges.get(edge, 0);
        if (operator === TAKEN) continue;
        this.edges.set(edge, 0, TAKEN);
        entries.set(entry, FROM, edge + 1);
        this.state = entries.get(entry, STATE);
        return operator;
      }
      buckets[2 * this.#lowest] = entries.get(entry, NEXT);
    }
    return -1;
  }
}
