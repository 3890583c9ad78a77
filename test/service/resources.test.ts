import { Eve, EveCreate, KnowledgeBase, UrAction, evevar, fluent, not } from "eve-planner";
import { describe, expect, it } from "vitest";
import { leastCost, linearisations, works } from "../oracle/brute-force.js";
import { KINDS, build, seeds } from "../oracle/build.js";
import { randomTask } from "../oracle/random-task.js";

const STRATEGIES = ["abductive", "fast", "optimal", "auto"];
const [idle, lifted, open] = ["idle", "lifted", "open"].map((name) => fluent(name));
const [forklift, box] = [evevar("forklift"), evevar("box")];
const Lift = EveCreate(UrAction)
  .setId("Lift")
  .addRoles({ forklift: {}, box: { domain: ["a", "b", "c"] } })
  .addConditions("pospreconditions", [idle(forklift)])
  .addConditions("pospostconditions", [lifted(box)])
  .addConditions("negpostconditions", [idle(forklift)]);

const dock = (...names) =>
  new Eve().setKnowledgeBase(new KnowledgeBase().add(names.map((name) => idle(name)))).setAllowedActionTypes([Lift]);

describe.each(STRATEGIES)("with assumable facts, %s", (strategy) => {
  const goals = [lifted("a"), lifted("b")];

  it("assumes nothing where it need not", async () => {
    const result = await dock("f1", "f2")
      .setStrategy(strategy)
      .setAssumable([idle(forklift)])
      .synthesis(goals);
    expect(result).toMatchObject({ status: "solved", assumed: [], invented: [] });
  });

  it("asks for one more forklift, and the plan is then fitted to a real one", async () => {
    const eve = dock("f1")
      .setStrategy(strategy)
      .setAssumable([open("gate"), idle(forklift)]);
    const { plan, assumed, invented } = await eve.synthesis(goals);
    expect(assumed.map(String)).toEqual([String(idle(invented[0]))]);
    const fitted = await dock("f1", "hired").modification(plan.lift(invented), goals);
    expect(
      fitted.plan
        .toJSON()
        .steps.map(({ roles }) => roles.forklift)
        .sort(),
    ).toEqual(["f1", "hired"]);
  });

  it("gives no plan if too few may be assumed", async () => {
    const eve = dock()
      .setStrategy(strategy)
      .setAssumable([idle(forklift)], { most: 1 });
    expect((await eve.synthesis(goals)).status).toBe("unsolvable");
  });
});

it.each([[[]], [[not(idle("nobody"))]]])("invents only new objects, and the first copies of many", async (more) => {
  const eve = dock("forklift#1").setAssumable([open("gate"), idle(forklift), [lifted(box)]], { most: 30 });
  const { invented } = await eve.synthesis([lifted("a"), lifted("b"), lifted("c"), ...more]);
  expect(invented).toEqual(["forklift#2", "forklift#3"]);
});

it("refuses to assume what is no fact", () => {
  expect(() => new Eve().setAssumable(["idle"])).toThrow(/Only facts/);
  expect(() => new Eve().setAssumable([], { most: 0 })).toThrow(/most/);
});

describe.each(KINDS.slice(0, 3))("on random tasks, %s,", (_, features) => {
  it("as few facts are assumed as brute force needs", async () => {
    let needed = 0;
    for (const seed of seeds(80)) {
      const whole = randomTask(seed, features);
      const assumable = whole.start.slice(0, 4);
      const task = { ...whole, start: whole.start.slice(4) };
      const sets = assumable.reduce((all, fact) => [...all, ...all.map((set) => [...set, fact])], [[]]);
      const costs = sets.map((set) => leastCost({ ...task, start: [...task.start, ...set] }, {}, 150));
      if (costs.includes(undefined)) continue;
      const fewest = Math.min(...sets.filter((_, index) => costs[index] < Infinity).map(({ length }) => length));
      const { planner, goals } = build(task);
      const facts = assumable.map((text) => fluent(text.split(" ")[0])(...text.split(" ").slice(1)));
      const result = await planner
        .setStrategy(seed % 2 ? "fast" : "optimal")
        .setAssumable(facts)
        .synthesis(goals);
      expect(result.assumed?.length ?? Infinity, `seed ${seed}`).toBe(fewest);
      if (!result.plan || result.plan.getAllEvents().length > 6) continue;
      const start = [...task.start, ...result.assumed.map(({ name, args }) => [name, ...args].join(" "))];
      for (const order of linearisations(result.plan.toJSON())) expect(works({ ...task, start }, order)).toBe(true);
      needed += Number(fewest > 0);
    }
    expect(needed).toBeGreaterThan(5);
  });
});
