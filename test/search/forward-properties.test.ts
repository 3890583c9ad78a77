import { UrPlan } from "eve-planner";
import { describe, expect, it } from "vitest";
import { leastCost, linearisations, works } from "../oracle/brute-force.js";
import { KINDS, build, seeds } from "../oracle/build.js";
import { randomTask } from "../oracle/random-task.js";

/** Each seeded task whose least cost brute force can tell, with a planner for it. */
function* tasksOf(features, strategy, count) {
  for (const seed of seeds(count)) {
    const task = randomTask(seed, { ...features, costs: seed % 2 === 0 });
    const least = leastCost(task, {}, 250);
    if (least === undefined) continue;
    const built = build(task);
    yield { ...built, planner: built.planner.setStrategy(strategy), task, least, seed: `seed ${seed}` };
  }
}

const brokenOrders = (task, plan) => linearisations(plan.toJSON()).filter((order) => !works(task, order));

/** The plan without one of its direct orderings, and with all others that followed from that one. */
function without(plan, [first, second], actions) {
  const all = plan.getAllEvents().flatMap((id) => plan.getAllAfter(id).map((later) => [id, later]));
  return UrPlan.fromJSON({ ...plan.toJSON(), before: all.filter(([a, b]) => a !== first || b !== second) }, actions);
}

describe.each(KINDS)("on random tasks, %s", (_, features) => {
  it.each(["fast", "optimal", "auto"])(
    "%s solves exactly the solvable ones, in every order of its plan",
    async (strategy) => {
      const statuses = new Set();
      for (const { planner, goals, task, least, seed } of tasksOf(features, strategy, 150)) {
        const { status, plan, cost, optimal } = await planner.synthesis(goals);
        expect(status, seed).toBe(least < Infinity ? "solved" : "unsolvable");
        statuses.add(status);
        if (!plan) continue;
        expect(brokenOrders(task, plan), seed).toEqual([]);
        expect(optimal || strategy !== "optimal").toBe(true);
        if (optimal) expect(cost, seed).toBe(least);
      }
      expect(statuses.size).toBe(2);
    },
  );

  it("fast goes on to ever cheaper plans, and is exhausted only at the least cost", async () => {
    let improved = 0;
    for (const { planner, goals, task, least, seed } of tasksOf(features, "fast", 150)) {
      const costs = [Infinity];
      for (let result = await planner.synthesis(goals); result.plan; result = await planner.next()) {
        expect([result.cost < costs.at(-1), brokenOrders(task, result.plan)], seed).toEqual([true, []]);
        costs.push(result.cost);
      }
      expect(costs.at(-1), seed).toBe(least);
      if (costs.length > 2) improved++;
    }
    expect(improved).toBeGreaterThan(0);
  });

  it.each(["fast", "abductive"])("%s keeps no ordering that the calculus can do without", async (strategy) => {
    let orderings = 0;
    for (const { planner, goals, actions, least, seed } of tasksOf(features, strategy, 100)) {
      if (least === Infinity) continue;
      const { plan } = await planner.synthesis(goals);
      for (const pair of plan.toJSON().before) {
        const { flaws } = await planner.evaluation(without(plan, pair, actions), goals);
        expect(flaws.length, `${seed}, ${pair}`).toBeGreaterThan(0);
        orderings++;
      }
    }
    expect(orderings).toBeGreaterThan(5);
  });

  it.each(["fast", "optimal", "auto"])(
    "%s gives the same plan from a reused grounding as from a new one",
    async (strategy) => {
      let reused = 0;
      for (const seed of seeds(40)) {
        const task = randomTask(seed, features);
        const { planner, world } = build(task);
        planner
          .setStrategy(strategy)
          .setDebugLevel(1)
          .on("debug", ({ message }) => {
            if (message.startsWith("Reusing")) reused++;
          });
        for (const round of [0, 1, 2]) {
          const other = round === 2 ? task : randomTask(seed + 1000 * (round + 1), features);
          const usesRule = (goal) => JSON.stringify(goal).includes("derived");
          const fresh = build({ ...task, start: other.start, goals: other.goals.filter((goal) => !usesRule(goal)) });
          world.reset().add(fresh.facts);
          const results = [
            await planner.synthesis(fresh.goals),
            await fresh.planner.setStrategy(strategy).synthesis(fresh.goals),
          ];
          const [first, second] = results.map(({ status, plan }) => [status, plan?.toJSON()]);
          expect(first, `seed ${seed}`).toEqual(second);
        }
      }
      expect(reused).toBeGreaterThan(10);
    },
  );
});
