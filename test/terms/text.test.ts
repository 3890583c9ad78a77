import { and, eq, evevar, fluent, formatTerm, lt, not, or, parseTerm, plus, type Term } from "eve-planner";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { termFromJson } from "../../src/terms/decode.js";
import { termToJson } from "../../src/terms/encode.js";
import { keyOf } from "../../src/terms/format.js";
import { MAX_NESTING, sameTerm } from "../../src/terms/term.js";
import { anyTerm, groundTerm } from "./arbitraries.js";
import { expectMisuse } from "./misuse.js";

const f = fluent("f");
const throughJson = (term: Term) => termFromJson(JSON.parse(JSON.stringify(termToJson(term))), "The term");
const nested = (depth: number): Term => (depth === 0 ? "a" : [nested(depth - 1)]);

describe("the forms of a term", () => {
  it("reads back the text of any term", () => {
    fc.assert(
      fc.property(anyTerm, (term) => sameTerm(parseTerm(formatTerm(term)), term)),
      { seed: 1, numRuns: 2000 },
    );
  });

  it("reads back the JSON of any term", () => {
    fc.assert(
      fc.property(anyTerm, (term) => sameTerm(throughJson(term), term)),
      { seed: 2, numRuns: 2000 },
    );
  });

  it("never gives a string the key of the term that it spells", () => {
    const differs = (term: Term) =>
      [formatTerm(term), `\0${formatTerm(term)}`].every((text) => text === term || keyOf(text) !== keyOf(term));
    fc.assert(fc.property(groundTerm, differs), { seed: 3, numRuns: 500 });
  });

  it("quotes only where it must, and sorts the keys of a record", () => {
    const fact = f("truck-1", "New York", "true", true, "1", 1, { b: evevar("x"), a: [evevar("Y")] });
    expect(String(fact)).toBe("f(truck-1, 'New York', 'true', true, '1', 1, {a: [Y], b: ?x})");
  });

  it("reads back the deepest fact that can be built", () => {
    const deepest = f(nested(MAX_NESTING));
    expect(String(parseTerm(String(deepest)))).toBe(String(deepest));
    expect(String(throughJson(deepest))).toBe(String(deepest));
    expectMisuse(() => f(nested(MAX_NESTING + 1)), "too-large");
    expectMisuse(() => parseTerm("[".repeat(100_000)), "too-large");
  });

  it.each([
    ["on(a, b", '1:8: Expected "," or ")"'],
    ["on(a,\n  'b)", "2:3: This quotation mark is never closed"],
    ["{a: 1, a: 2}", "has this key already"],
    ["a b", "Expected the end"],
    ["1e999", "too large"],
    ["", "Expected a name"],
  ])("says where and why %j is not a term", (text, cause) => {
    expectMisuse(() => parseTerm(text), "invalid-source", cause);
  });

  it.each([{ $fact: "f" }, { $variable: "" }, { $record: 1 }, [null]])("refuses the stored term %j", (json) => {
    expectMisuse(() => termFromJson(json, "The role"), "invalid-json", "The role");
  });
});

describe("building terms and conditions", () => {
  it("copies arguments, so that changing them later changes nothing", () => {
    const record = { items: ["a"] };
    const fact = f(record);
    record.items.push("b");
    expect(String(fact)).toBe("f({items: [a]})");
  });

  it.each([
    [() => f(NaN), "invalid-term", "Argument 1 of f is NaN"],
    [() => f("a", [new Date(0)]), "invalid-term", "Argument 2 of f holds an instance of Date"],
    [() => f(undefined), "invalid-term", "@role()"],
    [() => f(plus(1, 2)), "invalid-term", "plus(1, 2)"],
    [() => fluent("on", 2)("a"), "wrong-arity", "on takes 2 arguments, but got 1"],
    [() => fluent("on", "a"), "invalid-argument", "arity of on"],
    [() => not(f), "invalid-argument", "Call it"],
    [() => or([f(), f()]), "invalid-argument", "Spread it"],
    [() => and(evevar("x")), "invalid-argument", "the variable ?x"],
    [() => and(false), "invalid-argument", "eq()"],
    [() => lt("a", 1), "invalid-argument", 'not on the string "a"'],
    [() => eq(null, 1), "invalid-term", "null"],
  ] as const)("names the mistake: $2", (attempt, code, words) => {
    expectMisuse(attempt, code, words);
  });
});
