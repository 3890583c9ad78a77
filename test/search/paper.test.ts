import { Eve, KnowledgeBase, UrAction, UrPlan, fluent, not } from "eve-planner";
import { describe, expect, it } from "vitest";
import { sussman } from "../../domains/blocksworld.js";
import { linearisations, sequenceText } from "../oracle/brute-force.js";
import { plannerFor, propositional, stepsOf } from "./tasks.js";
import counting, { actual } from "../../domains/counting.js";
import registers from "../../domains/registers.js";

describe("the results of the paper", () => {
  it("counts from 1 to 3 in two steps, both up", async () => {
    const { plan, cost, optimal } = await plannerFor(counting).synthesis([actual(3)]);
    expect(stepsOf(plan)).toEqual(["Count(1, 2)", "Count(2, 3)"]);
    expect({ cost, optimal }).toEqual({ cost: 2, optimal: true });
  });

  it("finds 7 unsolvable without searching, and names the missing fact", async () => {
    const result = await plannerFor(counting).synthesis([actual(7)]);
    expect(result).toMatchObject({ status: "unsolvable", reason: expect.stringContaining("actual(7)") });
    expect(result.statistics.expanded).toBe(0);
  });

  it.each([
    [1, 1],
    [2, 30],
  ])("solves the Sussman anomaly with %i robots in six steps, in %i orders", async (robots, orders) => {
    const task = sussman(robots);
    const plans = [];
    for await (const plan of plannerFor(task).setActionBounds(0, 6).plans(task.goals)) plans.push(plan.toJSON());
    expect(new Set(plans.map(({ steps }) => steps.length))).toEqual(new Set([6]));
    const sequences = plans.flatMap(linearisations).map(sequenceText);
    expect([sequences.length, new Set(sequences).size]).toEqual([orders, orders]);
    expect(plans.some((plan) => linearisations(plan).length > 1)).toBe(robots > 1);
  });

  it("swaps two registers through a third in three steps", async () => {
    const { plan } = await plannerFor(registers).synthesis(registers.goals);
    const context = { registers: { r1: 1, r2: 2, r3: 0 } };
    expect((await plan.execute({ context })).done).toHaveLength(3);
    expect(context.registers).toMatchObject({ r1: 2, r2: 1 });
  });

  it("finds the plan of Figure 3", async () => {
    const [standing, free, reach] = ["standing", "free", "reach"].map((name) => fluent(name));
    class Goto extends UrAction {
      static roles = ["from", "to"];
      preconditions = ({ from, to }) => [standing(from), free(to), reach(from, to)];
      effects = ({ from, to }) => [standing(to), free(from), not(standing(from)), not(free(to))];
    }
    const facts = [standing("p1"), free("p2"), free("p3"), reach("p1", "p2"), reach("p2", "p3")];
    const { plan } = await plannerFor({ actions: [Goto], facts }).synthesis([standing("p3")]);
    expect(stepsOf(plan)).toEqual(["Goto(p1, p2)", "Goto(p2, p3)"]);
  });
});

describe("Figure 15, two unordered steps that each remove the other's precondition", () => {
  const { actions, atoms } = propositional({ one: "p -> a !q", two: "q -> b !p" });
  const eve = new Eve().setKnowledgeBase(new KnowledgeBase().add(atoms("p q")));
  const plan = new UrPlan();
  for (const action of actions) plan.addEvent(action, action.getId());

  it.each(["simple", "extended", "full"])("ends, and proves neither, under the %s expense", async (expense) => {
    const { holds, undetermined, failing } = await eve.setExpense(expense).analysis(plan);
    expect([holds, undetermined.map(String).sort()]).toEqual([[], ["a()", "b()", "p()", "q()"]]);
    expect(failing.map(({ step }) => step)).toEqual(["one", "two"]);
    const { flaws } = await eve.evaluation(plan, atoms("a"));
    expect(flaws[0]).toMatchObject({ step: "one", kind: "destroyed", initiator: "initial", destroyer: "two" });
  });

  it("is mended by an ordering where a step may fail, and not where all must succeed", async () => {
    const { plan: mended } = await eve.setExpense("extended").modification(plan, atoms("a"));
    expect(mended.toJSON().before).toEqual([["one", "two"]]);
    expect([mended.isOptional("one"), mended.isOptional("two")]).toEqual([false, true]);
    expect((await eve.setExpense("simple").modification(plan, atoms("a"))).status).toBe("unsolvable");
  });
});

describe("Figure 16, a plan that is right in every order although no initiator is safe", () => {
  const { actions, atoms } = propositional({ spoil: "-> !o", restore: "-> o" });
  const plan = new UrPlan();
  for (let stream = 0; stream < 2; stream++) plan.setBefore(plan.addEvent(actions[0]), plan.addEvent(actions[1]));

  it.each(["simple", "extended"])("is rejected by the %s calculus", async (expense) => {
    expect(linearisations(plan.toJSON()).map((order) => order.at(-1).label)).toEqual(Array(6).fill("restore"));
    const { holds, flaws } = await new Eve().setExpense(expense).evaluation(plan, atoms("o"));
    expect(holds).toBe(false);
    expect(flaws).toMatchObject([{ step: "end", kind: "destroyed", initiator: "e4", destroyer: "e1" }]);
  });

  it("is accepted after one more ordering", async () => {
    const { plan: mended } = await new Eve().modification(plan, atoms("o"));
    expect([mended.getAllEvents().length, mended.toJSON().before.length]).toEqual([4, 3]);
  });
});

describe("a hostile step", () => {
  const { actions, atoms } = propositional({ smash: "armed -> !vase", disarm: "-> !armed" });
  const task = { actions: [actions[1]], facts: atoms("armed vase") };
  const plan = new UrPlan();
  plan.addEvent(actions[0], "smash");

  it.each(["simple", "extended"])("cannot be stopped under the %s expense", async (expense) => {
    const result = await plannerFor(task).setExpense(expense).modification(plan, atoms("vase"));
    expect(result).toMatchObject({ status: "unsolvable", reason: expect.stringContaining('"full"') });
  });

  it("is disarmed under the full expense, and skipped when the plan runs", async () => {
    const { plan: safe } = await plannerFor(task).setExpense("full").modification(plan, atoms("vase"));
    expect(stepsOf(safe)).toEqual(["disarm()", "smash()"]);
    await expect(safe.execute()).rejects.toMatchObject({ code: "missing-knowledge-base" });
    const { goals, ...withoutGoals } = safe.toJSON();
    const knowledgeBase = new KnowledgeBase().add(task.facts);
    const report = await UrPlan.fromJSON(withoutGoals, actions).execute({ knowledgeBase });
    expect([report.skipped, [...knowledgeBase]]).toEqual([["smash"], atoms("vase")]);
  });

  it("is disarmed under the extended expense by a step that the goals need anyway", async () => {
    const { plan: safe } = await plannerFor(task).setExpense("extended").modification(plan, atoms("vase !armed"));
    expect(safe.getAllAfter("e2")).toEqual(["smash"]);
  });

  it("still destroys under the simple calculus when it fails, and does nothing under the extended one", async () => {
    const eve = plannerFor({ actions: [], facts: atoms("vase") });
    expect((await eve.setExpense("simple").evaluation(plan, atoms("vase"))).holds).toBe(false);
    expect(await eve.setExpense("extended").evaluation(plan, atoms("vase"))).toMatchObject({ holds: true, flaws: [] });
  });
});
