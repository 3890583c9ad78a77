import { getEventListeners } from "node:events";
import { Eve, EveCreate, KnowledgeBase, StateClass, UrPlan, fluent } from "eve-planner";
import { describe, expect, it } from "vitest";
import { Pickup, Unstack, clear, holding, on, sussman } from "../../domains/blocksworld.js";
import { musicalChairs, plannerFor, stepsOf } from "../search/tasks.js";
import counting, { Count, actual } from "../../domains/counting.js";

const nextEvent = (eve, name) => new Promise((resolve) => eve.once(name, resolve));
const turns = async (count) => {
  while (count-- > 0) await new Promise(setImmediate);
};
const endless = musicalChairs();

describe.each(["auto", "abductive", "fast", "optimal"])("a request under the %s strategy", (strategy) => {
  it("lets timers run, reports progress, and stops", async () => {
    const eve = plannerFor(endless, strategy);
    const request = eve.synthesis(endless.goals);
    expect(eve.busy).toBe(true);
    await Promise.all([nextEvent(eve, "progress"), new Promise((resolve) => setTimeout(resolve, 1))]);
    eve.stop();
    expect([(await request).status, eve.busy]).toEqual(["stopped", false]);
  });

  it("does no work while it is halted, and goes on when it is continued", async () => {
    const task = sussman(2);
    const eve = plannerFor(task, strategy).setDebugLevel(1);
    let [traced, settled] = [0, false];
    eve.on("debug", () => traced++);
    const request = eve.synthesis(task.goals).finally(() => (settled = true));
    eve.halt();
    await turns(20);
    expect([traced, settled, eve.busy]).toEqual([0, false, true]);
    eve.continue();
    expect((await request).status).toBe("solved");
  });

  it("ends on its signal, also while halted or before it began, and leaves no listener", async () => {
    const [eve, controller] = [plannerFor(endless, strategy), new AbortController()];
    const request = eve.synthesis(endless.goals, { signal: controller.signal });
    await nextEvent(eve, "progress");
    eve.halt();
    await turns(3);
    controller.abort();
    expect((await request).status).toBe("stopped");
    expect((await eve.synthesis(endless.goals, { signal: controller.signal })).status).toBe("stopped");
    expect(getEventListeners(controller.signal, "abort")).toEqual([]);
  });

  it("names the limit that it met", async () => {
    const eve = plannerFor(endless, strategy);
    expect(await eve.synthesis(endless.goals, { timeLimit: 20 })).toMatchObject({ status: "limit", limit: "time" });
    const result = await eve.synthesis(endless.goals, { memoryLimit: 1 });
    expect(result).toMatchObject({ status: "limit", limit: "memory" });
    expect(result.statistics.memory).toBeLessThanOrEqual(1);
  });

  it("can be taken up after a time limit", async () => {
    const eve = plannerFor(counting, strategy);
    expect((await eve.synthesis([actual(3)], { timeLimit: 0 })).limit).toBe("time");
    expect((await eve.next()).cost).toBe(2);
  });

  it("runs beside another instance's", async () => {
    const slow = plannerFor(endless, strategy);
    const request = slow.synthesis(endless.goals);
    expect((await plannerFor(counting, strategy).synthesis([actual(5)])).cost).toBe(4);
    expect(slow.busy).toBe(true);
    expect(((await slow.stop()) && (await request)).status).toBe("stopped");
  });

  it("is not disturbed by later changes to the knowledge base", async () => {
    const world = new KnowledgeBase().add(actual(1));
    const eve = new Eve().setKnowledgeBase(world).setAllowedActionTypes([Count]).setStrategy(strategy);
    const request = eve.synthesis([actual(3)]);
    world.reset().add(actual(4));
    expect(stepsOf((await request).plan)).toEqual(["Count(1, 2)", "Count(2, 3)"]);
    expect(stepsOf((await eve.synthesis([actual(3)])).plan)).toEqual(["Count(4, 3)"]);
  });
});

describe("the service", () => {
  it("refuses a second request while it is busy, and finishes the first", async () => {
    const eve = plannerFor(counting);
    const first = eve.synthesis([actual(2)]);
    const plan = new UrPlan();
    for (const second of [
      eve.synthesis([]),
      eve.next(),
      eve.modification(plan, []),
      eve.analysis(plan),
      eve.evaluation(plan, []),
    ])
      await expect(second).rejects.toMatchObject({ code: "busy" });
    expect((await first).cost).toBe(1);
  });

  it("emits each solution, and a trace that grows with the debug level", async () => {
    const levels = [];
    for (const level of [0, 1, 2, 3]) {
      const [eve, seen] = [plannerFor(counting).setDebugLevel(level), new Set()];
      const solution = nextEvent(
        eve.on("debug", (event) => seen.add(event.level)),
        "solution",
      );
      expect(await eve.synthesis([actual(3)])).toBe(await solution);
      levels.push([...seen].sort());
    }
    expect(levels).toEqual([[], [1], [1, 2], [1, 2, 3]]);
  });

  it("plans from any StateClass with getFactDisj", async () => {
    class Dial extends StateClass {
      position = 2;
      getFactDisj = () => [actual(this.position)];
    }
    const { plan } = await plannerFor(counting)
      .setKnowledgeBase(new Dial())
      .synthesis([actual(3)]);
    expect(stepsOf(plan)).toEqual(["Count(2, 3)"]);
  });

  it("analyses the start of any step", async () => {
    const plan = new UrPlan();
    plan.addEvent(EveCreate(Unstack, { agent: "robo1", block: "b", from: "a" }), "lift");
    plan.addEvent(EveCreate(Pickup, { agent: "robo2", block: "c" }), "take");
    const eve = plannerFor(sussman(2));
    expect((await eve.analysis(plan, "initial")).holds).toHaveLength(7);
    const { holds, undetermined, failing } = await eve.analysis(plan, "take");
    expect([holds, undetermined, failing]).toEqual([
      expect.arrayContaining([clear("c")]),
      expect.arrayContaining([on("b", "a"), clear("a")]),
      [],
    ]);
    expect((await eve.analysis(plan)).holds).toContainEqual(holding("robo1", "b"));
    await expect(eve.analysis(plan, "tak")).rejects.toMatchObject({
      code: "unknown-step",
      message: expect.stringContaining('"take"'),
    });
  });

  it("evaluates a chain of 20,000 steps", async () => {
    const [plan, moves] = [new UrPlan(), [EveCreate(Count, { from: 1, to: 2 }), EveCreate(Count, { from: 2, to: 1 })]];
    for (let step = 0, last = "initial"; step < 20_000; step++)
      plan.setBefore(last, (last = plan.addEvent(moves[step % 2])));
    expect(await plannerFor(counting).evaluation(plan, [actual(1)])).toMatchObject({ holds: true, flaws: [] });
  });

  it.each([
    ["wrong-arity", "actual", (eve) => eve.synthesis([fluent("actual")(1, 2)])],
    ["invalid-argument", "a list", (eve) => eve.synthesis(actual(1))],
    ["invalid-argument", "parseTerm", (eve) => eve.synthesis(["actual(1)"])],
    ["invalid-argument", '"timeLimit"', (eve) => eve.synthesis([], { timelimit: 5 })],
    ["invalid-argument", '"extended"', async (eve) => eve.setExpense("extend")],
    ["invalid-argument", "min <= max", async (eve) => eve.setActionBounds(3, 2)],
    ["duplicate", '"Count"', async (eve) => eve.setAllowedActionTypes([Count, EveCreate(Count)])],
    ["no-search", "synthesis", (eve) => eve.next()],
    ["unbound-role", '"from"', (eve, plan = new UrPlan()) => plan.addEvent(Count) && eve.evaluation(plan, [])],
  ])("rejects misuse as %s, mentions %s, and still works", async (code, words, misuse) => {
    const eve = plannerFor(counting);
    await expect(misuse(eve)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
    expect((await eve.synthesis([actual(3)])).cost).toBe(2);
  });
});
