import { LogicProgram } from "eve-planner/logic";
import { describe, expect, it } from "vitest";
import { seeds } from "../oracle/build.js";
import { explanationText, minimalExplanations, randomProgram, solutionsGiven, textOf } from "./random-programs.js";

async function explain(data, values, minimal) {
  const { program, query } = textOf(data);
  const result = await new LogicProgram().read(program).abduce(query, { minimal, timeLimit: 1500 });
  const instances = [];
  for (const answer of result.answers) {
    const own = [];
    for await (const { bindings, abduced } of answer.label({ values }))
      own.push({ bindings, abduced: abduced.map(String), isGround: answer.constraints.length === 0 });
    instances.push(...own);
    if (!String(answer).includes("\\="))
      expect(
        own,
        `${program}
?- ${query}
${answer}`,
      ).not.toHaveLength(0);
  }
  return { instances, ending: result.ending?.status, context: `${program}\n?- ${query}` };
}

const textsOf = (instances) => [...new Set(instances.map((it) => explanationText(it.bindings, it.abduced)))].sort();

function expectRight(data, { instances, context }, values) {
  for (const { bindings, abduced } of instances)
    expect(solutionsGiven(data, abduced, values), `${context}\n${abduced}`).toContainEqual(bindings);
}

describe.each([
  ["names", {}],
  ["names, and predicates that count as recursive", { recursive: true }],
  ["integers", { numbers: true }],
  ["integers, and predicates that count as recursive", { numbers: true, recursive: true }],
])("random acyclic programs over %s, with every variable confined", (_, features) => {
  it("has only right answers, and among them every minimal explanation", async () => {
    let solvable = 0;
    let unfinished = 0;
    for (const seed of seeds(120)) {
      const data = randomProgram(seed, { ...features, grounded: true });
      const expected = minimalExplanations(data);
      for (const minimal of [false, true]) {
        const found = await explain(data, data.universe, minimal);
        expectRight(data, found, data.universe);
        // A few programs in a thousand have too many proofs to list. What was found of them must still be right.
        if (found.ending === "limit") {
          unfinished++;
          continue;
        }
        expect(found.ending, found.context).toBe("exhausted");
        expect(textsOf(found.instances), found.context).toEqual(expect.arrayContaining(expected));
        if (minimal)
          expect(expected, found.context).toEqual(
            expect.arrayContaining(textsOf(found.instances.filter((it) => it.isGround))),
          );
      }
      if (expected.length > 0) solvable++;
    }
    expect(solvable).toBeGreaterThan(25);
    expect(unfinished).toBeLessThan(seeds(12).length);
  });
});

describe("random acyclic programs with variables that nothing confines", () => {
  it("is right for the values that the program does not name too, or else says that it is undefined", async () => {
    const endings = new Set();
    for (const seed of seeds(150)) {
      const data = randomProgram(seed, { recursive: seed % 2 === 1 });
      const found = await explain(data, [...data.universe, "c"], false);
      // No formula has more than three variables, so three more values stand for all others.
      const values = [...data.universe, "c", "d", "e", "f"];
      expectRight(data, { ...found, instances: found.instances.slice(0, 20) }, values);
      endings.add(found.ending);
      if (found.ending === "exhausted" && seed % 5 === 0)
        expect(textsOf(found.instances), found.context).toEqual(
          expect.arrayContaining(minimalExplanations(data, values)),
        );
    }
    expect([...endings]).toEqual(expect.arrayContaining(["exhausted", "undefined"]));
  });
});
