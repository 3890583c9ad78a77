import { Lists } from "./graph.js";
import type { MemoryAccount } from "./memory-account.js";
import { inPieces, type Work } from "./work.js";

/* Counting sorts that can be paused, for tables with millions of entries. `Lists.group` is the one that cannot. */

const LISTS_PER_PIECE = 10_000;
const CALLS_PER_PIECE = 20_000;

/** Puts each `values[i]`, or without values each `i`, on the list `keys[i]`, keeping their order. */
export function* groupBy(keys: Int32Array, keyCount: number, values?: Int32Array): Work<Lists> {
  const offsets = yield* shiftedOffsets(keys, keyCount);
  const items = new Int32Array(keys.length);
  yield* inPieces(keys.length, (from, to) => {
    for (let at = from; at < to; at++) {
      const cursor = keys[at]! + 1;
      items[offsets[cursor]!] = values ? values[at]! : at;
      offsets[cursor]!++;
    }
  });
  return new Lists(offsets.subarray(0, keyCount + 1), items);
}

/** For each item below `itemCount`, the lists that it is on, in rising order. */
export function* invert({ starts, items, count }: Lists, itemCount: number, account: MemoryAccount): Work<Lists> {
  account.claim(4 * (itemCount + items.length));
  const offsets = yield* shiftedOffsets(items, itemCount);
  const owners = new Int32Array(items.length);
  const fill = (from: number, to: number) => {
    for (let list = from; list < to; list++) {
      const end = starts[list + 1]!;
      for (let at = starts[list]!; at < end; at++) {
        const cursor = items[at]! + 1;
        owners[offsets[cursor]!] = list;
        offsets[cursor]!++;
      }
    }
  };
  yield* inPieces(count, fill, LISTS_PER_PIECE);
  return new Lists(offsets.subarray(0, itemCount + 1), owners);
}

/** An array with `valueAt` of each index below `count`. */
export function* tabulate(count: number, valueAt: (index: number) => number): Work<Int32Array> {
  const values = new Int32Array(count);
  const fill = (from: number, to: number) => {
    for (let index = from; index < to; index++) values[index] = valueAt(index);
  };
  yield* inPieces(count, fill, CALLS_PER_PIECE);
  return values;
}

/**
 * An array in which entry `key + 1` is where the list of `key` starts. The caller uses that entry as the list's write
 * cursor. Once the list is full the cursor stands at the start of list `key + 1`, which is what `Lists` expects there.
 */
function* shiftedOffsets(keys: Int32Array, keyCount: number): Work<Int32Array> {
  const offsets = new Int32Array(keyCount + 2);
  yield* inPieces(keys.length, (from, to) => {
    for (let at = from; at < to; at++) offsets[keys[at]! + 2]!++;
  });
  yield* inPieces(keyCount, (from, to) => {
    for (let key = from; key < to; key++) offsets[key + 2]! += offsets[key + 1]!;
  });
  return offsets;
}
