import { formatTerm, parseTerm, type Term } from "eve-planner";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Bindings } from "../../src/terms/bindings.js";
import { substitute } from "../../src/terms/construct.js";
import { sameTerm } from "../../src/terms/term.js";
import { smallTerm } from "./arbitraries.js";

const settings = { seed: 4, numRuns: 2000 };
const unifiable = (left: Term, right: Term) => new Bindings().unifiable(left, right);

describe("unification", () => {
  it("is symmetric, makes both sides the same, and is undone without a trace", () => {
    const law = (left: Term, right: Term) => {
      const bindings = new Bindings();
      const unified = bindings.unify(left, right);
      expect(unified).toBe(unifiable(right, left));
      const result = bindings.resolve(left);
      if (unified) expect(formatTerm(bindings.resolve(right))).toBe(formatTerm(result));
      expect(sameTerm(bindings.resolve(result), result)).toBe(true);
      bindings.undo(0);
      expect(sameTerm(bindings.resolve([left, right]), [left, right])).toBe(true);
    };
    fc.assert(fc.property(smallTerm, smallTerm, law), settings);
  });

  it("finds a unifier of which every other is an instance", () => {
    const values = fc.record({ X: fc.constantFrom("a", 1), Y: fc.constantFrom("a", 1), Z: fc.constantFrom("a", []) });
    const law = (left: Term, other: Term, given: Record<string, Term>) => {
      const ground = (term: Term) => substitute(term, ({ name }) => given[name]);
      for (const right of [other, ground(left)].filter((term) => sameTerm(ground(term), ground(left)))) {
        const bindings = new Bindings();
        expect(bindings.unify(left, right)).toBe(true);
        expect(sameTerm(ground(bindings.resolve(left)), ground(left))).toBe(true);
      }
    };
    fc.assert(fc.property(smallTerm, smallTerm, values, law), settings);
  });

  it.each([
    ["X", "f(X)", false],
    ["[X, Y]", "[f(Y), f(X)]", false],
    ["{a: 1, b: X}", "{b: 2, a: Y}", true],
    ["{a: 1}", "{a: 1, b: 2}", false],
    ["[a, b]", "[b, a]", false],
    ["f()", "f", false],
    ["1", "'1'", false],
    ["[]", "{}", false],
    ["[_, _]", "[a, b]", true],
    ["[X, X]", "[0, false]", false],
  ])("of %s with %s gives %s", (left, right, expected) => {
    expect(unifiable(parseTerm(left), parseTerm(right))).toBe(expected);
  });
});
