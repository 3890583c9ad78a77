import { evevar, fluent, type Fact, type Term } from "eve-planner";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { FactSet, matching } from "../../src/model/fact-set.js";
import { Bindings } from "../../src/terms/bindings.js";

function factsOver(leaves: Term[]): fc.Arbitrary<Fact> {
  const leaf = fc.constantFrom(...leaves);
  const argument = fc.oneof(
    leaf,
    leaf,
    fc.array(leaf, { maxLength: 2 }),
    leaf.map((part) => ({ part })),
  );
  return fc.tuple(fc.constantFrom("p", "q"), argument, argument).map(([name, ...args]) => fluent(name)(...args));
}

describe("a fact set", () => {
  it("and all of its snapshots answer as plain lists would, whatever is changed in between", () => {
    const values = ["a", "", 0, false, "0"];
    const move = fc.record({
      set: fc.nat(),
      action: fc.constantFrom("add", "add", "add", "add", "add", "remove", "ask", "ask"),
      fork: fc.nat(60),
      fact: factsOver(values),
      pattern: factsOver([...values, evevar("X"), evevar("X"), evevar("Y")]),
    });
    const texts = (facts: Iterable<Fact>) => [...facts].map(String).sort();
    const agrees = (moves) => {
      const sets = [{ real: new FactSet(), model: new Map<string, Fact>() }];
      for (const { set, action, fork, fact, pattern } of moves) {
        const { real, model } = sets[set % sets.length];
        if (fork === 30) sets.push({ real: real.snapshot(), model: new Map(model) });
        if (action === "ask") {
          const expected = [...model.values()].filter((each) => new Bindings().unify(pattern, each));
          expect(texts(matching(real, pattern))).toEqual(texts(expected));
        } else if (action === "add") {
          expect(real.set(fact, true)).toBe(!model.has(String(fact)));
          model.set(String(fact), fact);
        } else {
          const victim = [...model.values()][set % (model.size + 1)] ?? fact;
          expect(real.set(victim, false)).toBe(model.delete(String(victim)));
        }
      }
      for (const { real, model } of sets) expect(texts(real)).toEqual(texts(model.values()));
    };
    fc.assert(fc.property(fc.array(move, { maxLength: 300, size: "max" }), agrees), { seed: 8, numRuns: 60 });
  });

  it("offers only the facts that share a ground argument with the pattern", () => {
    const edge = fluent("edge");
    const facts = new FactSet(Array.from({ length: 1000 }, (_, index) => edge(index, { to: index + 1 })));
    expect([...facts.candidates(edge(evevar("X"), { to: 7 }))]).toEqual([edge(6, { to: 7 })]);
  });
});
