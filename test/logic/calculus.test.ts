import { describe, expect, it } from "vitest";
import { shortestPlans } from "../../domains/logic/event-calculus.js";
import { linearisations, sequenceText, shortestSequences } from "../oracle/brute-force.js";
import { build, seeds } from "../oracle/build.js";
import { randomTask } from "../oracle/random-task.js";

describe("the event calculus as a logic program", () => {
  it("finds the shortest plans that the built-in planner finds", async () => {
    const lengths = new Set();
    for (const seed of seeds(150)) {
      const task = randomTask(seed);
      const { actions, facts, goals, planner } = build(task);
      const expected = [];
      let most = 3;
      for await (const plan of planner.setStrategy("abductive").setActionBounds(0, most).plans(goals)) {
        if (plan.getAllEvents().length > most) break;
        most = plan.getAllEvents().length;
        expected.push(...linearisations(plan.toJSON()).map(sequenceText));
      }
      const plans = await shortestPlans({ actions, facts: facts.filter(({ name }) => name !== "isA"), goals }, 3);
      const found = plans.map((plan) => plan.map((step) => step.getId()).join(", ")).sort();
      expect(found, `seed ${seed}`).toEqual(expected.sort());
      if (found.length > 0) expect(found).toEqual(shortestSequences(task));
      lengths.add(plans[0]?.length);
    }
    expect(lengths).toEqual(new Set([undefined, 0, 1, 2, 3]));
  });
});
