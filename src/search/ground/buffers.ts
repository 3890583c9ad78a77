import { Lists } from "../../state/graph.js";
import type { Meter } from "../meter.js";

/** Where growing tables report their size. */
export type Account = Pick<Meter, "claim" | "release">;

/** Counts one owner's share of a meter, so that it can be given back, or moved to another request, in one go. */
export class Share implements Account {
  #bytes = 0;

  constructor(private account: Account) {}

  get bytes(): number {
    return this.#bytes;
  }

  claim(bytes: number): void {
    this.account.claim(bytes);
    this.#bytes += bytes;
  }

  release(bytes = this.#bytes): void {
    this.account.release(bytes);
    this.#bytes -= bytes;
  }

  moveTo(account: Account): void {
    account.claim(this.#bytes);
    this.account = account;
  }
}

/** A growing list of 32-bit integers. `data` is replaced when it grows. */
export class Ints {
  data = new Int32Array(16);
  length = 0;

  constructor(private readonly account: Account) {}

  push(value: number): void {
    if (this.length === this.data.length) this.#grow();
    this.data[this.length++] = value;
  }

  view(): Int32Array {
    return this.data.subarray(0, this.length);
  }

  #grow(): void {
    const capacity = this.length * (this.length < 4096 ? 4 : 2);
    this.account.claim(4 * (capacity - this.length));
    const data = new Int32Array(capacity);
    data.set(this.data);
    this.data = data;
  }
}

/** Builds {@link Lists} one list after another. */
export class ListsBuilder {
  readonly starts: Ints;
  readonly items: Ints;

  constructor(account: Account) {
    this.starts = new Ints(account);
    this.items = new Ints(account);
    this.starts.push(0);
  }

  get count(): number {
    return this.starts.length - 1;
  }

  /** Ends the list that `items` has been given since the last call. */
  close(): void {
    this.starts.push(this.items.length);
  }

  add(items: readonly number[]): void {
    for (let index = 0; index < items.length; index++) this.items.push(items[index]!);
    this.close();
  }

  view(): Lists {
    return new Lists(this.starts.view(), this.items.view());
  }
}

/** For each item, the lists that it is on. */
export function invert({ starts, items }: Lists, itemCount: number, account: Account): Lists {
  account.claim(4 * (itemCount + items.length));
  const offsets = new Int32Array(itemCount + 2);
  for (let at = 0; at < items.length; at++) offsets[items[at]! + 2]!++;
  for (let item = 2; item <= itemCount + 1; item++) offsets[item]! += offsets[item - 1]!;
  const owners = new Int32Array(items.length);
  for (let list = 0, at = 0; list < starts.length - 1; list++)
    for (const end = starts[list + 1]!; at < end; at++) owners[offsets[items[at]! + 1]!++] = list;
  return new Lists(offsets.subarray(0, itemCount + 1), owners);
}
