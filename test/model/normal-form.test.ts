import { and, evevar, exists, fluent, forall, neq, not, or, when } from "eve-planner";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { NO_BINDINGS, Situation } from "../../src/calculus/situation.js";
import { TRUE } from "../../src/calculus/truth.js";
import { FactSet } from "../../src/model/fact-set.js";
import { expectFactEffects } from "../../src/model/footprint.js";
import { asWritten, negate, normalize } from "../../src/model/normal-form.js";
import { normalizeLogic } from "../../src/model/schema.js";

const p = fluent("p");
const q = fluent("q");
const VALUES = [0, 1, 2];

/** A condition together with its meaning, as a function of the true values of `p` and of the innermost variable. */
const { formula } = fc.letrec((tie) => ({
  formula: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(...VALUES).map((value) => ({ build: () => p(value), holds: (world) => world.includes(value) })),
    fc.constant({ build: (x) => p(x), holds: (world, x) => world.includes(x) }),
    fc.constant({ build: (x) => neq(x, 1), holds: (_, x) => x !== 1 }),
    tie("formula").map((part) => ({ build: (x) => not(part.build(x)), holds: (world, x) => !part.holds(world, x) })),
    fc.tuple(fc.boolean(), fc.array(tie("formula"), { maxLength: 3 })).map(([isAnd, parts]) => ({
      build: (x) => (isAnd ? and : or)(...parts.map((part) => part.build(x))),
      holds: (world, x) => parts[isAnd ? "every" : "some"]((part) => part.holds(world, x)),
    })),
    fc.tuple(fc.boolean(), tie("formula")).map(([isForall, body]) => ({
      build: () => (isForall ? forall : exists)({ x: VALUES }, ({ x }) => body.build(x)),
      holds: (world) => VALUES[isForall ? "every" : "some"]((x) => body.holds(world, x)),
    })),
  ),
}));

describe("the normal form of a condition", () => {
  it("means what the condition does, and its negation the opposite, also when written out again", () => {
    const agrees = ({ build, holds }, world) => {
      const situation = Situation.of(new FactSet(world.map((value) => p(value))));
      const isTrue = (condition) => situation.truthOf(condition, NO_BINDINGS) === TRUE;
      const normal = normalize(build(0));
      const expected = holds(world, 0);
      expect([isTrue(normal), isTrue(normalize(asWritten(normal)))]).toEqual([expected, expected]);
      expect([isTrue(negate(normal)), isTrue(normalize(asWritten(negate(normal))))]).toEqual([!expected, !expected]);
    };
    fc.assert(fc.property(formula, fc.subarray(VALUES), agrees), { seed: 13, numRuns: 500 });
  });

  it("remembers how it was written", () => {
    const normal = normalize(not(and(p(1), or(q(1), not(q(2))))));
    expect(normal.kind).toBe("or");
    expect(String(asWritten(normal))).toBe("not(and(p(1), or(q(1), not(q(2)))))");
  });
});

describe("the footprint of an action", () => {
  const role = evevar("role");
  const logic = normalizeLogic("Sweep", {
    preconditions: [and(p(role), not(q(0)))],
    effects: [not(p(role)), forall({ x: VALUES }, ({ x }) => when(p(x), [q(x), not(p(x))]))],
  });

  it("has what it reads, adds and deletes", () => {
    const { reads, adds, deletes, variables } = logic.footprint;
    expect(new Set(reads.map((condition) => String(asWritten(condition))))).toEqual(
      new Set([String(p(role)), "not(q(0))", String(p(evevar("x")))]),
    );
    expect(adds.map(({ name }) => name)).toEqual(["q"]);
    expect(deletes.map(({ name }) => name)).toEqual(["p", "p"]);
    expect([...variables.keys()]).toEqual(["role"]);
  });

  it("makes code that knows only facts refuse any other kind of effect by name", () => {
    const effects = [...logic.effects, { kind: "heat", quantifiers: [], conditions: [] }];
    const schema = { name: "Sweep", effects, footprint: logic.footprint };
    expect(() => expectFactEffects(schema, "PDDL")).toThrow('PDDL cannot take the "heat" effect of "Sweep".');
    expect(expectFactEffects({ name: "Sweep", ...logic }, "PDDL")).toHaveLength(3);
  });
});
