import { describe, expect, it } from "vitest";
import { leastCost, linearisations, sequenceText, shortestSequences, works } from "../oracle/brute-force.js";
import { KINDS, build, randomPlan, seeds } from "../oracle/build.js";
import { randomTask } from "../oracle/random-task.js";

const MODES = [
  ["grounded", false],
  ["lifted", true],
];

async function allPlans(planner, first) {
  const plans = [];
  let result = first;
  for (; result.status === "solved"; result = await planner.next()) plans.push(result.plan.toJSON());
  return { plans, last: result };
}

describe.each(KINDS)("the abductive search on random tasks, %s", (_, features) => {
  it.each(MODES)("lists exactly the shortest valid sequences, each once, when %s", async (_, lifted) => {
    let [solvable, unsolvable] = [0, 0];
    for (const seed of seeds(150)) {
      const task = randomTask(seed, features);
      const expected = shortestSequences(task);
      const length = expected?.[0] ? expected[0].split(", ").length : 0;
      if (!expected || length > 4) continue;
      const { planner, goals } = build(task, { lifted });
      planner.setStrategy("abductive");
      if (expected.length === 0) {
        const { status } = await planner.setActionBounds(0, lifted ? 2 : Infinity).synthesis(goals);
        expect(lifted ? ["unsolvable", "limit"] : ["unsolvable"], `seed ${seed}`).toContain(status);
        unsolvable++;
        continue;
      }
      const { plans, last } = await allPlans(planner, await planner.setActionBounds(0, length).synthesis(goals));
      expect(last.status, `seed ${seed}`).toBe("exhausted");
      expect(plans.flatMap(linearisations).map(sequenceText).sort(), `seed ${seed}`).toEqual(expected);
      if (length > 1) solvable++;
    }
    expect(Math.min(solvable, unsolvable)).toBeGreaterThan(10);
  });

  it.each(MODES)("lists longer plans by length, all valid and no sequence twice, when %s", async (_, lifted) => {
    let listed = 0;
    for (const seed of seeds(25)) {
      const task = randomTask(seed, features);
      const { planner, goals } = build(task, { lifted });
      const plans = [];
      for await (const plan of planner.setStrategy("abductive").setActionBounds(0, 3).plans(goals))
        if (plans.push(plan.toJSON()) === 30) break;
      const lengths = plans.map(({ steps }) => steps.length);
      expect(lengths, `seed ${seed}`).toEqual(lengths.toSorted());
      expect(
        plans.flatMap(linearisations).filter((order) => !works(task, order)),
        `seed ${seed}`,
      ).toEqual([]);
      const sequences = plans.flatMap((plan) => [...new Set(linearisations(plan).map(sequenceText))]);
      expect(new Set(sequences).size, `seed ${seed}`).toBe(sequences.length);
      listed += plans.length;
    }
    expect(listed).toBeGreaterThan(30);
  });

  describe.each(["simple", "extended", "full"])("under the %s expense", (expense) => {
    it.each(MODES)("modifies a plan with the fewest steps and keeps what was given, when %s", async (_, lifted) => {
      let solved = 0;
      for (const seed of seeds(50)) {
        const task = randomTask(seed, features);
        const { planner, goals, actions } = build(task, { lifted });
        const { given, before, stored, plan } = randomPlan(task, actions, 3);
        const fewest = leastCost(task, { given, before, maySkip: expense !== "simple" }, 200);
        if (fewest === undefined) continue;
        const result = await planner.setExpense(expense).setActionBounds(0, 2).modification(plan, goals);
        if (result.status !== "solved") {
          // The extended expense may not add a step just to make another fail.
          const needed = expense === "extended" && fewest > 0 ? leastCost(task, { given, before }, 200) : fewest;
          expect(needed ?? Infinity, `seed ${seed}`).toBeGreaterThan(2);
          if (result.status === "unsolvable" && expense !== "extended") expect(fewest, `seed ${seed}`).toBe(Infinity);
          continue;
        }
        const found = result.plan.toJSON();
        if (expense !== "extended") expect(found.steps.length - given.length, `seed ${seed}`).toBe(fewest);
        expect(
          linearisations(found).filter((order) => !works(task, order)),
          `seed ${seed}`,
        ).toEqual([]);
        expect(found.steps).toEqual(expect.arrayContaining(stored.steps.map((step) => expect.objectContaining(step))));
        for (const [first, second] of stored.before) expect(result.plan.getAllAfter(first)).toContain(second);
        expect(found.steps.filter(({ id, optional }) => optional && (expense === "simple" || id[0] !== "g"))).toEqual(
          [],
        );
        solved++;
      }
      expect(solved).toBeGreaterThan(8);
    });
  });
});
