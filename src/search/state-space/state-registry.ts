import { HashIndex, hashWords } from "../../support/hash-index.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { RecordTable } from "../../support/record-table.js";

/** Stores each packed state once, and numbers the states in the order in which they are first seen. */
export class StateRegistry extends HashIndex {
  readonly states: RecordTable;
  #candidate: Int32Array = new Int32Array(0);

  constructor(width: number, account: MemoryAccount) {
    super(account);
    this.states = new RecordTable(width, account);
  }

  /** The state's number. It is new if that is the `size` from before the call. */
  register(state: Int32Array): number {
    const { states } = this;
    const hash = hashWords((this.#candidate = state), states.width);
    const known = this.lookUp(hash);
    if (known >= 0) return known;
    const row = states.add();
    const page = states.pageOf(row);
    for (let word = 0, offset = states.offsetOf(row); word < states.width; word++) page[offset + word] = state[word]!;
    return this.insert(hash);
  }

  protected matches(id: number): boolean {
    const page = this.states.pageOf(id);
    for (let word = 0, offset = this.states.offsetOf(id); word < this.states.width; word++)
      if (page[offset + word] !== this.#candidate[word]) return false;
    return true;
  }
}
