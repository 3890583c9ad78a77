import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Ordering } from "../../src/model/ordering/ordering.js";
import { Graph } from "../../src/support/graph.js";

const upTo = (size: number) => Array.from({ length: size }, (_, index) => index);

/** The transitive closure, kept the slow and obvious way. */
class Model {
  readonly after: Set<number>[];
  constructor(size: number) {
    this.after = upTo(size).map(() => new Set());
  }
  precedes = (first: number, second: number) => this.after[first].has(second);
  add(first: number, second: number): boolean {
    if (first === second || this.precedes(second, first)) return false;
    this.after.forEach((later, step) => {
      if (step === first || later.has(first)) for (const next of [second, ...this.after[second]]) later.add(next);
    });
    return true;
  }
}

const table = (size: number, test: (first: number, second: number) => boolean) =>
  upTo(size).map((first) =>
    upTo(size)
      .filter((second) => test(first, second))
      .join(),
  );

/** Sizes cross the word boundaries of both bit sets, and near neighbours make long chains. */
const graphs = fc.integer({ min: 1, max: 100 }).chain((size) => {
  const node = fc.nat(size - 1);
  const near = fc.tuple(node, fc.integer({ min: 1, max: 2 })).map(([from, gap]) => [from, (from + gap) % size]);
  const pairs = (pair) => fc.array(pair, { maxLength: 5 * size, size: "max" });
  return fc.tuple(fc.constant(size), fc.oneof(pairs(near), pairs(fc.tuple(node, node))));
});

describe.each([
  ["levels", Ordering.of()],
  ["a bit matrix", Ordering.of().withBitMatrix()],
])("an ordering that is indexed by %s", (_, empty) => {
  it("agrees with the closure, refuses exactly the cycles, and leaves earlier versions alone", () => {
    const agrees = ([size, pairs]) => {
      const model = new Model(size);
      let ordering: Ordering = empty;
      const old: [Ordering, number, number, boolean][] = [];
      for (const [first, second] of pairs) {
        while (ordering.size <= Math.max(first, second)) ordering = ordering.grow();
        old.push([ordering, first, second, model.precedes(first, second)]);
        const next = ordering.add(first, second);
        expect(next !== undefined).toBe(model.add(first, second));
        ordering = next ?? ordering;
      }
      for (const each of [ordering, ordering.withBitMatrix(), Ordering.of(ordering.size, ordering.pairs())])
        expect(table(each.size, (a, b) => each.precedes(a, b))).toEqual(table(each.size, model.precedes));
      expect(old.every(([version, first, second, was]) => version.precedes(first, second) === was)).toBe(true);
    };
    fc.assert(fc.property(graphs, agrees), { seed: 6, numRuns: 40 });
  });
});

describe("a ranked order", () => {
  it("has the closure, floors, ceilings and reduction of its graph", () => {
    const agrees = ([size, pairs]) => {
      const model = new Model(size);
      const edges = pairs.filter(([first, second]) => model.add(first, second));
      const precedence = Ordering.of(size, edges).ranked();
      const ranks = upTo(size);
      const before = (a: number, b: number) => model.precedes(precedence.nodes[a], precedence.nodes[b]);
      expect(table(size, (a, b) => precedence.before(a, b))).toEqual(table(size, (a, b) => a < b && before(a, b)));
      expect(edges.every(([first, second]) => precedence.rank[first] < precedence.rank[second])).toBe(true);
      expect([...precedence.floor]).toEqual(ranks.map((rank) => ranks.find((other) => !before(other, rank))));
      // A ceiling may be higher than it could be, but every rank from it upwards must be a descendant.
      expect(ranks.every((rank) => ranks.slice(precedence.ceiling[rank]).every((it) => before(rank, it)))).toBe(true);
      const direct = edges.filter(([a, b]) => !ranks.some((via) => model.precedes(a, via) && model.precedes(via, b)));
      expect(precedence.reduction.map(String).sort()).toEqual([...new Set(direct.map(String))].sort());
    };
    fc.assert(fc.property(graphs, agrees), { seed: 7, numRuns: 100 });
  });

  it("has tight ceilings on a chain", () => {
    const chain = Ordering.ofGraph(new Graph(4, [0, 1, 2], [1, 2, 3])).ranked();
    expect([...chain.ceiling]).toEqual([1, 2, 3, 4]);
  });
});
