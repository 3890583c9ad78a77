import { Lists } from "./graph.js";
import { inPieces, type Work } from "./work.js";
import type { MemoryAccount } from "./memory-account.js";

/* Counting sorts that can be paused, for tables with millions of entries. */

/** Where each key's list starts, shifted by one, so that filling the lists moves every offset into place. */
function* offsetsOf(keys: Int32Array, count: number): Work<Int32Array> {
  const offsets = new Int32Array(count + 2);
  yield* inPieces(keys.length, (from, to) => {
    for (let at = from; at < to; at++) offsets[keys[at]! + 2]!++;
  });
  yield* inPieces(count, (from, to) => {
    for (let key = from + 2; key < to + 2; key++) offsets[key]! += offsets[key - 1]!;
  });
  return offsets;
}

/** Puts each `values[i]`, or without values each `i`, on the list `keys[i]`, keeping their order. */
export function* groupBy(keys: Int32Array, count: number, values?: Int32Array): Work<Lists> {
  const offsets = yield* offsetsOf(keys, count);
  const items = new Int32Array(keys.length);
  yield* inPieces(keys.length, (from, to) => {
    for (let at = from; at < to; at++) items[offsets[keys[at]! + 1]!++] = values ? values[at]! : at;
  });
  return new Lists(offsets.subarray(0, count + 1), items);
}

/** For each item, the lists that it is on. */
export function* invert({ starts, items, count }: Lists, itemCount: number, account: MemoryAccount): Work<Lists> {
  account.claim(4 * (itemCount + items.length));
  const offsets = yield* offsetsOf(items, itemCount);
  const owners = new Int32Array(items.length);
  const fill = (from: number, to: number) => {
    for (let list = from, at = starts[from]!; list < to; list++)
      for (const end = starts[list + 1]!; at < end; at++) owners[offsets[items[at]! + 1]!++] = list;
  };
  yield* inPieces(count, fill, 10_000);
  return new Lists(offsets.subarray(0, itemCount + 1), owners);
}

/** An array with `valueAt` of each index. */
export function* tabulate(count: number, valueAt: (index: number) => number): Work<Int32Array> {
  const values = new Int32Array(count);
  const fill = (from: number, to: number) => {
    for (let index = from; index < to; index++) values[index] = valueAt(index);
  };
  yield* inPieces(count, fill, 20_000);
  return values;
}
