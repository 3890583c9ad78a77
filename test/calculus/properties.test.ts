import { describe, expect, it } from "vitest";
import { judge } from "../../src/service/verdict.js";
import { apply, closure, goalsHold, groundActions, linearisations, works } from "../oracle/brute-force.js";
import { KINDS, build, randomPlan, seeds } from "../oracle/build.js";
import { randomTask } from "../oracle/random-task.js";

const texts = (facts) => facts.filter(({ name }) => name !== "isA").map(({ name, args }) => [name, ...args].join(" "));

/** Replays one order. A failing step is skipped, or with `wreck` does its removals. */
function replay(task, order, wreck) {
  const actions = groundActions(task);
  const [before, failed] = [new Map(), []];
  let state = task.start;
  for (const { id, label } of order) {
    before.set(id, state);
    if (!apply(task, actions.get(label), state)) failed.push(id);
    state = apply(task, actions.get(label), state, wreck) ?? state;
  }
  return { before: before.set("end", state), failed };
}

/** The derived predicates that a task's actions rest on, which are those that an analysis reports. */
function reported(task) {
  const mentions = (part, name) => JSON.stringify(part).includes(`"${name}"`);
  const used = task.rules.filter(({ name }) => mentions(task.actions, name));
  const all = task.rules.filter(({ name }) => mentions(used, name)).map(({ name }) => name);
  return (fact) => fact[0] !== "d" || all.includes(fact.split(" ")[0]);
}

describe.each(KINDS)("the calculus on random plans, %s", (_, features) => {
  it.each(["simple", "extended", "full"])(
    "never claims what an order refutes under the %s expense",
    async (expense) => {
      let doubts = 0;
      for (const seed of seeds(100)) {
        const task = randomTask(seed, features);
        const { planner, actions, goals } = build(task);
        const { plan, stored } = randomPlan(task, actions, 4);
        const at = task.random.pick(["end", ...stored.steps.map(({ id }) => id)]);
        const analysis = await planner.setExpense(expense).analysis(plan, at);
        const evaluation = await planner.evaluation(plan, goals);
        const [holds, possible] = [texts(analysis.holds), texts([...analysis.holds, ...analysis.undetermined])];
        const failing = analysis.failing.map(({ step }) => step);
        for (const order of linearisations(stored)) {
          for (const wreck of expense === "simple" ? [false, true] : [false]) {
            const { before, failed } = replay(task, order, wreck);
            const facts = [...closure(task, before.get(at))].filter(reported(task));
            expect(facts, `seed ${seed}`).toEqual(expect.arrayContaining(holds));
            expect(possible, `seed ${seed}`).toEqual(expect.arrayContaining(facts));
            expect(failing, `seed ${seed}`).toEqual(expect.arrayContaining(failed));
            const witness = [evaluation.bindings.g];
            if (evaluation.holds) expect(goalsHold(task, before.get("end"), witness), `seed ${seed}`).toBe(true);
          }
        }
        if (!evaluation.holds) expect(evaluation.flaws.at(-1).step, `seed ${seed}`).toBe("end");
        doubts += analysis.undetermined.length;
      }
      expect(doubts).toBeGreaterThan(10);
    },
  );

  it("is exact on totally ordered plans", async () => {
    for (const seed of seeds(100)) {
      const task = randomTask(seed, features);
      const { planner, actions, goals } = build(task);
      const { plan, stored } = randomPlan(task, actions, 6, 1);
      const { before, failed } = replay(task, linearisations(stored)[0], false);
      for (const expense of failed.length === 0 ? ["simple", "extended"] : ["extended"]) {
        const { holds, undetermined, failing } = await planner.setExpense(expense).analysis(plan);
        expect(texts(holds).sort(), `seed ${seed}`).toEqual(
          [...closure(task, before.get("end"))].filter(reported(task)).sort(),
        );
        expect([undetermined, failing.map(({ step }) => step)], `seed ${seed}`).toEqual([[], failed]);
        expect((await planner.evaluation(plan, goals)).holds, `seed ${seed}`).toBe(goalsHold(task, before.get("end")));
      }
    }
  });

  it("validates a plan exactly if every order works, and otherwise shows one that breaks", () => {
    const verdicts = new Set();
    for (const seed of seeds(200)) {
      const task = randomTask(seed, features);
      const { world, actions, goals } = build(task);
      const { plan, stored } = randomPlan(task, actions, 3);
      const broken = linearisations(stored).filter((order) => !works(task, order));
      const { valid, order = [], flaws } = judge(plan, world, goals);
      expect(valid, `seed ${seed}`).toBe(broken.length === 0);
      expect(flaws.length === 0).toBe(valid);
      if (!valid) expect(broken.some((steps) => order.every((id, at) => steps[at].id === id))).toBe(true);
      verdicts.add(valid);
    }
    expect(verdicts.size).toBe(2);
  });
});
