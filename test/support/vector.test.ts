import { describe, expect, it } from "vitest";
import { Vector } from "../../src/support/vector.js";

describe("a vector", () => {
  it.each([0, 1, 31, 32, 33, 1023, 1024, 1025, 32_768])("acts as a list of %i items that never changes", (size) => {
    const items = Array.from({ length: size }, (_, index) => index);
    const pushed = items.reduce((vector, item) => vector.push(item), Vector.of<number>());
    for (const vector of [pushed, Vector.of(items)]) {
      const changed = vector
        .push(-1)
        .push(-2)
        .set(size >> 1, -3);
      expect(changed.toArray()).toEqual([...items, -1, -2].with(size >> 1, -3));
      expect([...vector]).toEqual(items);
      expect(items.every((item) => vector.get(item) === item)).toBe(true);
      expect([vector.size, vector.get(-1), vector.get(size)]).toEqual([size, undefined, undefined]);
    }
  });
});
