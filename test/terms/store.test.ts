import {
  and,
  eq,
  evevar,
  fluent,
  formatTerm,
  gt,
  gte,
  imply,
  lt,
  lte,
  minus,
  neq,
  not,
  or,
  plus,
  satisfies,
  times,
} from "eve-planner";
import type { Constraint, Term } from "eve-planner";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { label } from "../../src/terms/label.js";
import { ConstraintStore } from "../../src/terms/store.js";
import { IntegerSet, TermSet, type ValueSet } from "../../src/terms/value-set.js";

const variables = ["X", "Y", "Z"].map((name) => evevar<number>(name));
const [x, y, z] = variables;
const f = fluent("f");

/** Each piece of a system comes with its meaning in plain JavaScript, which is the oracle. */
type Piece<Built, Value> = { built: Built; on: (values: Term[]) => Value };
const constant = (value: Term) => ({ built: value, on: () => value });
const variable = fc.nat(2).map((index) => ({ built: variables[index], on: (values: Term[]) => values[index] }));
const FRACTIONS = [0.1, 0.2, 0.3, 0.5, -1.5, 1 - 2 ** -53, 1e9, 1e9 + 0.1];
const integer = fc.integer({ min: -3, max: 4 });
const numbers = (a: Term, b: Term) => typeof a === "number" && typeof b === "number";
const same = (a: Term, b: Term) => !Number.isNaN(a) && formatTerm(a) === formatTerm(b);

function combine(parts, operations) {
  return fc.tuple(fc.constantFrom(...operations), parts, parts).map(([[build, meaning], left, right]) => ({
    built: build(left.built, right.built),
    on: (values: Term[]) => meaning(left.on(values), right.on(values)),
  }));
}

function constraints(number: fc.Arbitrary<number>): fc.Arbitrary<Piece<Constraint, boolean>> {
  const leaf = fc.oneof(variable, variable, number.map(constant));
  const sums = (parts) =>
    combine(parts, [
      [plus, (a, b) => (numbers(a, b) ? a + b : NaN)],
      [minus, (a, b) => (numbers(a, b) ? a - b : NaN)],
      [times, (a, b) => (numbers(a, b) ? a * b : NaN)],
    ]);
  const numeric = fc.oneof(leaf, leaf, sums(leaf), sums(fc.oneof(leaf, sums(leaf))));
  const atom = fc.oneof(leaf, fc.constant(constant("a")));
  const shapes = [(a) => f(a), (a, b) => [a, b], (a) => ({ p: a })].map((shape) => [shape, shape]);
  const equalities = [
    [eq, same],
    [neq, (a, b) => !same(a, b)],
  ];
  const shorter = (a: Term, b: Term) => formatTerm(a).length < formatTerm(b).length;
  const test = fc.oneof(
    combine(numeric, equalities),
    combine(fc.oneof(atom, combine(atom, shapes)), equalities),
    combine(numeric, [
      [lt, (a, b) => numbers(a, b) && a < b],
      [lte, (a, b) => numbers(a, b) && a <= b],
      [gt, (a, b) => numbers(a, b) && a > b],
      [gte, (a, b) => numbers(a, b) && a >= b],
    ]),
    combine(variable, [[(a, b) => satisfies([a, b], shorter), shorter]]),
  );
  const joined = (parts) =>
    combine(parts, [
      [and, (a, b) => a && b],
      [or, (a, b) => a || b],
      [imply, (a, b) => !a || b],
      [(operand) => not(operand), (a) => !a],
    ]);
  return fc.oneof(test, joined(test), joined(fc.oneof(test, joined(test))));
}

function solve(domains: (ValueSet | undefined)[], system: Constraint[], domainsFirst = true) {
  const store = new ConstraintStore();
  const restrict = () => domains.every((domain, index) => !domain || store.restrict(variables[index], domain));
  const post = () => system.every((constraint) => store.post(constraint));
  const asked = variables.slice(0, domains.length);
  const solutions: string[] = [];
  let steps = 0;
  if (!(domainsFirst ? restrict() && post() : post() && restrict())) return { solutions, steps };
  const mark = store.mark();
  for (const state of label(store, asked)) {
    if (typeof state === "object") return { solutions, steps, unbounded: state.unbounded.name };
    if (state === "solution") solutions.push(formatTerm(store.resolve(asked)));
    if (++steps > 5000) throw new Error("The range is being enumerated.");
  }
  expect(store.mark()).toBe(mark);
  return { solutions, steps };
}

describe("the constraint store", () => {
  const interval = fc.tuple(integer, fc.nat(4)).map(([low, width]) => IntegerSet.between(low, low + width));
  const list = (value: fc.Arbitrary<Term>) =>
    fc.array(value, { minLength: 1, maxLength: 5 }).map((it) => new TermSet(it));
  const structure = fc.constantFrom<Term>("a", "b", true, f(1), f("a"), [1, 2], [1, "a"], { p: 1 }, f(f(1)));
  const fraction = fc.oneof(integer, fc.constantFrom(...FRACTIONS));

  it.each([
    ["integers", interval, integer],
    ["values of any kind", fc.oneof(interval, list(fc.oneof(integer, structure))), integer],
    ["fractions", fc.oneof(interval, list(fraction)), fraction],
  ])("finds exactly the solutions that brute force finds, over %s", (_, domain, number) => {
    const system = fc.array(constraints(number), { minLength: 1, maxLength: 3 });
    const agrees = ([a, b, c]: ValueSet[], pieces: Piece<Constraint, boolean>[], domainsFirst: boolean) => {
      const all = [...a].flatMap((p) => [...b].flatMap((q) => [...c].map((r) => [p, q, r])));
      const expected = all.filter((values) => pieces.every((piece) => piece.on(values))).map(formatTerm);
      const { solutions } = solve(
        [a, b, c],
        pieces.map((piece) => piece.built),
        domainsFirst,
      );
      expect(solutions.sort()).toEqual(expected.sort());
    };
    fc.assert(fc.property(fc.tuple(domain, domain, domain), system, fc.boolean(), agrees), { seed: 5, numRuns: 1000 });
  });

  it.each([
    [[eq(plus(x, y), 1_500_000), eq(minus(x, y), 2)], ["[750001, 749999]"]],
    [[eq(times(x, x), 998_001), eq(y, x)], ["[999, 999]"]],
    [
      [or(eq(y, plus(x, 1)), eq(y, minus(x, 1))), eq(x, 500_000)],
      ["[500000, 499999]", "[500000, 500001]"],
    ],
    [[not(lt(x, 1_000_000)), not(gte(y, 2))], ["[1000000, 1]"]],
    [
      [imply(gt(x, 1), gt(x, 999_999)), eq(x, y)],
      ["[1, 1]", "[1000000, 1000000]"],
    ],
    [[gt(x, 999_998), neq(x, 999_999), lt(times(y, 0.5), 0.75)], ["[1000000, 1]"]],
    [[gt(plus(x, y), 2_000_000)], []],
  ])("solves %s over a million values each without enumerating them", (system, expected) => {
    const million = IntegerSet.between(1, 1_000_000);
    const { solutions, steps } = solve([million, million], system);
    expect(solutions.sort()).toEqual(expected);
    expect(steps).toBeLessThan(100);
  });

  it("loses no solution to rounding when a small number meets a large one", () => {
    const domains = [new TermSet([0.1, 0.2]), new TermSet([1e9, 2e9])];
    expect(solve(domains, [eq(plus(x, y), 1e9 + 0.1)]).solutions).toEqual(["[0.1, 1000000000]"]);
  });

  it("takes an enclosed variable to be an integer, but not what follows from it", () => {
    const { solutions } = solve([undefined, undefined], [gt(x, 0), lt(x, 3), eq(y, times(x, 0.5))]);
    expect(solutions).toEqual(["[1, 0.5]", "[2, 1]"]);
  });

  it("names a variable that has endless values", () => {
    expect(solve([undefined], [gt(x, 0)]).unbounded).toBe("X");
  });

  it("calls a predicate only once its arguments are bound", () => {
    const calls: unknown[] = [];
    const store = new ConstraintStore();
    store.post(satisfies([x, y], (...values) => calls.push(values) > 0));
    store.equate([x, y], [1, f(z)]);
    expect(calls).toEqual([]);
    store.equate(z, 2);
    expect(calls).toEqual([[1, f(2)]]);
  });

  it("forgets undone constraints, even after one of them threw", () => {
    const store = new ConstraintStore();
    const throwing = satisfies([], () => JSON.parse("{"));
    expect(() => store.post(and(throwing, eq(x, 1)))).toThrow(SyntaxError);
    store.undo(0);
    expect(store.equate(x, 2)).toBe(true);
  });
});
