import { ListsBuilder } from "./lists-builder.js";
import type { MemoryAccount } from "./memory-account.js";
import { HashIndex, hashWords } from "./hash-index.js";

/** Numbers tuples of integers, in the order in which they are first seen. */
export class TupleTable extends HashIndex {
  readonly lists: ListsBuilder;
  #key = new Int32Array(16);
  #length = 0;

  constructor(account: MemoryAccount) {
    super(account);
    this.lists = new ListsBuilder(account);
  }

  /** The number of `head` followed by `values[places[0]]`, `values[places[1]]`, ..., or -1 if it is new. */
  find(head: number, places: readonly number[], values: readonly number[]): number {
    return this.lookUp(this.#load(head, places, values));
  }

  intern(head: number, places: readonly number[], values: readonly number[]): number {
    const hash = this.#load(head, places, values);
    const id = this.lookUp(hash);
    if (id >= 0) return id;
    for (let index = 0; index < this.#length; index++) this.lists.items.push(this.#key[index]!);
    this.lists.close();
    return this.insert(hash);
  }

  /** Part 0 is the head. */
  part(id: number, index: number): number {
    return this.lists.items.data[this.lists.starts.data[id]! + index]!;
  }

  protected matches(id: number): boolean {
    const start = this.lists.starts.data[id]!;
    const items = this.lists.items.data;
    if (this.lists.starts.data[id + 1]! - start !== this.#length) return false;
    for (let index = 0; index < this.#length; index++) if (items[start + index] !== this.#key[index]) return false;
    return true;
  }

  #load(head: number, places: readonly number[], values: readonly number[]): number {
    if (places.length >= this.#key.length) this.#key = new Int32Array(2 * places.length);
    const key = this.#key;
    key[0] = head;
    for (let index = 0; index < places.length; index++) key[index + 1] = values[places[index]!]!;
    return hashWords(key, (this.#length = places.length + 1));
  }
}

const counting: number[][] = [];

/** `[0, 1, ..., length - 1]`, for a tuple whose values are in order already. */
export function inOrder(length: number): readonly number[] {
  const make = () => Array.from({ length }, (_, index) => index);
  return length < 64 ? (counting[length] ??= make()) : make();
}
