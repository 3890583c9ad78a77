import { Eve, EveCreate, KnowledgeBase, UrPlan, eq, evevar, fluent, minus, not, or, plus, range } from "eve-planner";
import { describe, expect, it } from "vitest";
import { longestChain } from "../../bench/scenarios/measure.js";
import { towers } from "../../bench/scenarios/robots.js";
import { sussman } from "../../domains/blocksworld.js";
import { actual } from "../../domains/counting.js";
import { action, plannerFor, propositional, stepsOf } from "./tasks.js";

const x = evevar("x");
const y = evevar("y");
const at = fluent("at");
const road = fluent("road");
const numbers = (count) => [...Array(count).keys()];
const ride = action("ride", ["x", "y"], [at(x), road(x, y)], [at(y), not(at(x))]);

describe("fast", () => {
  it("keeps several robots at work on 30 blocks", async () => {
    const task = towers(30, 4, 1);
    const { plan, cost, strategy, optimal } = await plannerFor(task, "auto").synthesis(task.goals);
    expect([strategy, optimal]).toEqual(["fast", false]);
    expect(longestChain(plan)).toBeLessThan(0.8 * cost);
    const knowledgeBase = new KnowledgeBase().add(task.facts);
    await plan.execute({ knowledgeBase, context: { duration: 0 } });
    expect(task.goals.filter((goal) => !knowledgeBase.has(goal))).toEqual([]);
  });

  it("orders 2,000 steps that pass one token along by 1,999 orderings", async () => {
    const [token, todo, held, done] = ["token", "todo", "held", "done"].map((name) => fluent(name));
    const actions = [
      action("take", ["x"], [token(), todo(x)], [held(x), not(token()), not(todo(x))]),
      action("give", ["x"], [held(x)], [done(x), token(), not(held(x))]),
    ];
    const eve = plannerFor({ actions, facts: [token(), ...numbers(1000).map((job) => todo(job))] }, "fast");
    const { plan } = await eve.synthesis(numbers(1000).map((job) => done(job)));
    expect([longestChain(plan), plan.toJSON().before.length]).toEqual([2000, 1999]);
  });
});

describe("optimal", () => {
  it.each([
    ["fractions", [0.3, 0.1, 0.15], 0.25],
    ["free actions", [1, 0, 0], 0],
    ["huge numbers", [2e15 + 1, 1e15, 1e15], 2e15],
  ])("finds the least cost among %s", async (_, costs, least) => {
    const { actions, atoms } = propositional({ fly: "-> there", walk: "-> half", arrive: "half -> there" });
    const priced = actions.map((type, index) => type.setCost(costs[index]));
    const eve = plannerFor({ actions: priced, facts: [] }, "optimal");
    expect(await eve.synthesis(atoms("there"))).toMatchObject({ cost: least, optimal: true, strategy: "optimal" });
    expect((await eve.next()).status).toBe("exhausted");
  });
});

describe.each(["fast", "optimal"])("%s", (strategy) => {
  it("refuses by name what only the abductive search can do", async () => {
    const task = sussman(1);
    const plan = new UrPlan();
    plan.addEvent(task.actions[0]);
    const requests = {
      bounds: plannerFor(task, strategy).setActionBounds(0, 6).synthesis(task.goals),
      heuristic: plannerFor(task, strategy)
        .setHeuristic((choices) => choices)
        .synthesis(task.goals),
      modify: plannerFor(task, strategy).modification(plan, task.goals),
    };
    for (const [word, request] of Object.entries(requests)) {
      await expect(request).rejects.toMatchObject({ code: "unsupported", message: expect.stringContaining(word) });
    }
  });

  it("ends as a limit on a task with ten billion ground actions", async () => {
    const roles = [..."abcde"];
    const thing = fluent("thing");
    const made = fluent("made");
    const variables = roles.map((name) => evevar(name));
    const make = action(
      "make",
      roles,
      variables.map((variable) => thing(variable)),
      [made(...variables)],
    );
    const eve = plannerFor({ actions: [make], facts: numbers(100).map((number) => thing(number)) }, strategy);
    const goals = [made(1, 2, 3, 4, 5)];
    expect(await eve.synthesis(goals, { memoryLimit: 8 })).toMatchObject({ status: "limit", limit: "memory" });
    expect(await eve.synthesis(goals, { timeLimit: 20 })).toMatchObject({ status: "limit", limit: "time" });
    expect(await eve.setStrategy("auto").synthesis(goals)).toMatchObject({ cost: 1, strategy: "abductive" });
  });

  it("grounds once while only changing facts change, and again after a static one does", async () => {
    const world = new KnowledgeBase().add([at(0), road(0, 1), road(1, 2), road(2, 0)]);
    const eve = new Eve().setKnowledgeBase(world).setAllowedActionTypes([ride]).setStrategy(strategy).setDebugLevel(1);
    const trace = [];
    eve.on("debug", ({ message }) => {
      if (/rounding/.test(message)) trace.push(message.split(/\W/)[0]);
    });
    const plan = async (goal) => stepsOf((await eve.synthesis([goal])).plan).join(" ");
    expect(await plan(at(2))).toBe("ride(0, 1) ride(1, 2)");
    world.update({ remove: at(0), add: at(2) });
    expect(await plan(at(1))).toBe("ride(2, 0) ride(0, 1)");
    world.add(road(2, 1));
    expect(await plan(at(1))).toBe("ride(2, 1)");
    expect(trace).toEqual(["Grounding", "Reusing", "Grounding"]);
  });
});

describe("auto", () => {
  it("plans a small task as the abductive search does", async () => {
    const task = sussman(2);
    const [automatic, abductive] = await Promise.all(
      ["auto", "abductive"].map((name) => plannerFor(task, name).synthesis(task.goals)),
    );
    expect([automatic.strategy, automatic.plan.toJSON()]).toEqual(["abductive", abductive.plan.toJSON()]);
  });

  it.each([
    ["a million values", { domain: range(1, 1_000_000) }],
    ["no bound at all", {}],
  ])("counts with %s", async (_, options) => {
    const count = action("count", { x: options, y: options }, [actual(x)], [actual(y), not(actual(x))]);
    count.addConstraints([or(eq(y, plus(x, 1)), eq(y, minus(x, 1)))]);
    const eve = plannerFor({ actions: [count], facts: [actual(1)] }, "auto");
    expect(await eve.synthesis([actual(16)])).toMatchObject({ cost: 15, strategy: "abductive" });
  });

  it("stays abductive for a plan to modify, however long the way is", async () => {
    const plan = new UrPlan();
    plan.addEvent(EveCreate(ride, { x: 39, y: 40 }));
    const eve = plannerFor(
      { actions: [ride], facts: [at(0), ...numbers(40).map((stop) => road(stop, stop + 1))] },
      "auto",
    );
    expect(await eve.modification(plan, [at(40)])).toMatchObject({ cost: 40, strategy: "abductive" });
    expect(await eve.synthesis([at(40)])).toMatchObject({ cost: 40, strategy: "fast" });
  });
});
