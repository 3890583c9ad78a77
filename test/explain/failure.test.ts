import { EveCreate, KnowledgeBase, UrAction, evevar, fluent, not, objectType, range } from "eve-planner";
import { explainFailure } from "eve-planner/explain";
import { describe, expect, it } from "vitest";
import { Drop, Pickup, Stack, Unstack, clear, handempty, on, ontable } from "../../domains/blocksworld.js";
import { Go, at, road, roads } from "../agent/rig.js";
import { leastCost } from "../oracle/brute-force.js";
import { KINDS, build, seeds } from "../oracle/build.js";
import { randomTask } from "../oracle/random-task.js";

const explain = (goals, facts, actions = [Go], limits = {}) =>
  explainFailure(goals, { knowledgeBase: new KnowledgeBase().add(facts), actions, ...limits });
const house = [at("cat", "study"), road("study", "hall")];

describe("a goal that is out of reach", () => {
  it("is traced back through the actions that needed what is missing", async () => {
    const { kind, chain, message } = await explain([at("x", "d")], [at("x", "a"), ...roads("bc cd")]);
    expect([kind, chain.length]).toEqual(["unreachable", 3]);
    expect(message.split("\n")).toEqual([
      "The goal at(x, d) cannot be reached.",
      "Go(x, c, d) could give it, but needs at(x, c).",
      "Go(x, b, c) could give that, but needs at(x, b).",
      "Go(x, ?from, b) could give that, but needs road(?from, b).",
      "road(?from, b) does not hold at the start, and no action brings it about.",
    ]);
  });

  it("may need only itself", async () => {
    expect((await explain([at("x", "c")], [at("x", "a"), ...roads("bc cb")])).message).toMatch(
      /Every way to at\(x, c\)/,
    );
  });

  it.each([
    ["a value of the goal", [at("cat", "kitchn")], [road("hall", "kitchen")], "road(hall, kitchen)"],
    ["a value of a fact", [at("cat", "kitchen")], [road("hall", "Kitchen")], "road(hall, 'Kitchen')"],
    ["the predicate of a fact", [at("cat", "kitchen")], [fluent("raod")("hall", "kitchen")], "raod(hall, kitchen)"],
    ["the predicate of the goal", [fluent("att")("cat", "hall")], [], "at(?who, ?to)"],
    ["a number as text", [at("cat", "7")], [road("hall", 7)], "road(hall, 7)"],
    ["nothing, between numbered names", [at("cat", "room2")], [road("hall", "room1")], "undefined"],
  ])("is matched with its misspelling in %s", async (_, goals, facts, similar) => {
    expect(String((await explain(goals, [...house, ...facts])).similar)).toBe(similar);
  });

  it("may lack an object of a type, or break a domain", async () => {
    const Typed = EveCreate(Go).addRoles({ who: { domain: objectType("animal") }, to: { domain: ["hall"] } });
    expect((await explain([at("cat", "hall")], house, [Typed])).message).toContain("cat is not of the type animal");
    const facts = [...house, road("hall", "yard"), ...objectType("animal").objects("cat")];
    expect((await explain([at("cat", "yard")], facts, [Typed])).message).toContain(
      "could give it, but needs yard in [hall].\nThat is false.",
    );
  });

  it("is found in a task that cannot be grounded", async () => {
    const Dial = EveCreate(UrAction)
      .addRoles({ n: { domain: range(1, 1e9) } })
      .addConditions("pospostconditions", [fluent("dialled")(evevar("n"))]);
    expect(String((await explain([fluent("dialed")(5)], [], [Dial])).similar)).toBe("dialled(?n)");
  });
});

describe("goals that conflict", () => {
  it("are narrowed down in a task that is too large to search through", async () => {
    const blocks = Array.from({ length: 14 }, (_, index) => `b${index}`);
    const facts = [handempty("r"), ...blocks.flatMap((block) => [ontable(block), clear(block)])];
    const goals = [...blocks.slice(1).map((block, index) => on(blocks[index], block)), clear("b7")];
    const found = await explain(goals, facts, [Pickup, Drop, Stack, Unstack]);
    expect([found.kind, found.minimal, found.goals.map(String)]).toEqual([
      "conflict",
      true,
      ["on(b6, b7)", "clear(b7)"],
    ]);
  });

  it("leave out one whose variables are its own", async () => {
    const goals = [at(evevar("x"), "hall"), at(evevar("y"), "study"), road(evevar("z"), "hall")];
    expect((await explain(goals, house)).goals).toEqual(goals.slice(0, 2));
  });

  it("are told from goals that have a plan, and from a limit", async () => {
    expect((await explain([at("cat", "hall"), not(at("cat", "study"))], house)).kind).toBe("solvable");
    await expect(explain([at("cat", "hall")], house, [Go], { timeLimit: 0 })).rejects.toMatchObject({ code: "limit" });
  });
});

describe.each(KINDS)("on random tasks, %s,", (_, features) => {
  it("brute force confirms each explanation", async () => {
    const seen = new Set();
    for (const seed of seeds(150)) {
      const base = randomTask(seed, features);
      const literal = () =>
        base.random.pick(base.actions.flatMap((it) => it.effects).filter((it) => !/\?|when/.test(String(it))));
      const task = {
        ...base,
        goals: [...base.goals, literal(), literal()].filter(
          (it) => it && (it[0] === "fact" || it[0] === "not") && !/\?|^not,(not|or|and|imply)/.test(String(it)),
        ),
      };
      const isSolvable = (goals) => leastCost({ ...task, goals }, {}, 200) < Infinity;
      if (leastCost(task, {}, 200) === undefined) continue;
      const { goals, world, actions } = build(task);
      const found = await explainFailure(goals, { knowledgeBase: world, actions });
      const original = (goal) => task.goals[goals.findIndex((it) => String(it) === String(goal))];
      seen.add(found.kind);
      expect(found.kind === "solvable", `seed ${seed}`).toBe(isSolvable(task.goals));
      if (found.kind === "unreachable") {
        expect(isSolvable([original(found.goal)]), `seed ${seed}`).toBe(false);
        for (const { needs } of found.chain.filter(
          ({ needs }) => needs.kind === "fact" && !String(needs).includes("?"),
        ))
          if (needs.name !== "isA")
            expect(isSolvable([["fact", needs.name, ...needs.args]]), `seed ${seed}`).toBe(false);
      } else if (found.kind === "conflict") {
        const core = found.goals.map(original);
        expect(
          [isSolvable(core), ...core.map((_, index) => !isSolvable(core.toSpliced(index, 1)))],
          `seed ${seed}`,
        ).not.toContain(true);
      }
    }
    expect(seen.size).toBe(3);
  });
});
