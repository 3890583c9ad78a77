import { Eve, EveCreate, KnowledgeBase, UrAction, UrPlan, fluent, not, when } from "eve-planner";
import { explainPlan } from "eve-planner/explain";
import { describe, expect, it } from "vitest";
import { Go, at, roads } from "../agent/rig.js";
import { leastCost, linearisations, works } from "../oracle/brute-force.js";
import { KINDS, build, seeds } from "../oracle/build.js";
import { withDuring } from "../oracle/intervals.js";
import { randomTask } from "../oracle/random-task.js";

const [p, q, r] = ["p", "q", "r"].map((name) => fluent(name)());
const action = (name, needs, effects) =>
  EveCreate(UrAction).setId(name).addConditions("pospreconditions", needs).addConditions("pospostconditions", effects);

function chain(...steps): UrPlan {
  const plan = new UrPlan();
  const ids = steps.map((step) => plan.addEvent(step, step.getId()));
  for (let index = 1; index < ids.length; index++) plan.setBefore(ids[index - 1], ids[index]);
  return plan;
}

const kinds = ({ reasons }) =>
  reasons.map(({ kind, first, second, condition }) => `${first} ${kind} ${condition} ${second}`.replace("()", ""));

describe("an explanation of a plan", () => {
  it("follows a step to its goal, from the start that the plan remembers", async () => {
    const world = new KnowledgeBase().add([at("x", "a"), ...roads("ab bc")]);
    const { plan } = await new Eve()
      .setKnowledgeBase(world)
      .setAllowedActionTypes([Go])
      .synthesis([at("x", "c")]);
    await plan.execute({ knowledgeBase: world });
    const why = await explainPlan(plan);
    expect(why.flaws).toEqual([]);
    expect(why.whyStep("e1").message).toBe(
      "e1 Go(x, a, b) gives at(x, b), which e2 Go(x, b, c) needs.\ne2 Go(x, b, c) gives at(x, c), which the goal needs.",
    );
    expect(why.whyBefore("e2", "e1")).toMatchObject({
      ordered: false,
      message: expect.stringContaining("comes after"),
    });
    expect(() => why.whyStep("e3")).toThrow(/no step "e3"/);
  });

  it("tells the kinds of ordering apart", async () => {
    const plan = chain(
      action("use", [p], [q]),
      action("spoil", [], [not(p)]),
      action("mend", [], [p]),
      action("idle", [], []),
    );
    const why = await explainPlan(plan, { knowledgeBase: new KnowledgeBase().add(p), goals: [p, q] });
    expect(kinds(why.whyBefore("use", "idle"))).toEqual([
      "use would-undo p spoil",
      "spoil restores p mend",
      "mend given undefined idle",
    ]);
    expect(["use", "spoil", "mend"].map((id) => why.whyStep(id).servesGoal)).toEqual([true, false, true]);
  });

  it("knows a step that only keeps another harmless, and a during-condition", async () => {
    const plan = chain(
      action("disarm", [], [not(q)]),
      action("smash", [], [when(q, not(p))]).addDuring([not(r)]),
      action("look", [r], []),
    );
    const why = await explainPlan(plan, { knowledgeBase: new KnowledgeBase().add([p, q, r]), goals: [p] });
    expect(why.whyStep("disarm").message).toBe(
      "disarm disarm() gives not(q()), so that smash smash() does not undo p().",
    );
    expect(kinds(why.whyBefore("smash", "look"))).toEqual(["smash overlap not(r) look"]);
  });

  it.each([false, true])("looks into nested plans, with conditions of their own: %s", async (declares) => {
    const inner = chain(action("a", [p], [q]), action("b", [q], [r])).setId("inner");
    if (declares) inner.addConditions("pospreconditions", [p]).addConditions("pospostconditions", [r]);
    const why = await explainPlan(chain(action("first", [], [p]), inner), { goals: [r] });
    expect(kinds(why.whyBefore("inner/a", "inner/b"))).toEqual(["inner/a gives q inner/b"]);
    expect(kinds(why.whyBefore("first", "inner"))).toEqual([`first gives p ${declares ? "inner" : "inner/a"}`]);
    expect(why.whyBefore("first", "inner/b").ordered).toBe(true);
    expect(why.whyStep("inner/a").chain.at(-1)).toMatchObject({ second: "end", condition: r });
  });

  it("lists what is not proved, and still says what such a step is meant for", async () => {
    const plan = chain(action("use", [p], [q]), action("finish", [q], [r]));
    const why = await explainPlan(plan, { knowledgeBase: new KnowledgeBase(), goals: [r] });
    expect(why.flaws.map(({ step }) => step)).toEqual(["use", "finish", "end"]);
    expect(kinds(why.whyBefore("use", "finish"))).toEqual(["use gives q finish"]);
    await expect(explainPlan(plan)).rejects.toMatchObject({ code: "missing-knowledge-base" });
    await expect(explainPlan({ status: "solved", plan })).rejects.toThrow(/result\.plan/);
  });

  it("does not credit a step with what the plan around it does", async () => {
    const inner = chain(action("a", [], [q]), action("b", [p], [r]))
      .setId("inner")
      .addConditions("pospostconditions", [q, r]);
    const why = await explainPlan(chain(inner), { knowledgeBase: new KnowledgeBase(), goals: [r] });
    expect([why.whyStep("inner/a").servesGoal, why.flaws.map(({ step }) => step)]).toEqual([false, ["inner/b"]]);
    expect(why.whyBefore("inner", "inner/a").message).toContain("is part of");
  });
});

describe.each(KINDS)("on random tasks, %s,", (_, features) => {
  it("every step of a shortest plan serves a goal, and every ordering that brute force needs has a reason", async () => {
    let checked = 0;
    for (const seed of seeds(200)) {
      const task = seed % 4 ? randomTask(seed, features) : withDuring(randomTask(seed, features));
      if (![2, 3, 4, 5].includes(leastCost(task, { unit: true }))) continue;
      const { planner, goals } = build(task);
      const { plan } = await planner.setStrategy("optimal").synthesis(goals);
      const why = await explainPlan(plan);
      const stored = plan.toJSON();
      for (const { id } of stored.steps) expect(why.whyStep(id).servesGoal, `seed ${seed}, ${id}`).toBe(true);
      const all = stored.steps.flatMap(({ id }) => plan.getAllAfter(id).map((later) => [id, later]));
      for (const pair of stored.before) {
        const orders = linearisations({ ...stored, before: all.filter((other) => String(other) !== String(pair)) });
        if (orders.every((order) => works(task, order))) continue;
        expect(why.whyBefore(...pair).reasons[0].kind, `seed ${seed}, ${pair}`).not.toBe("given");
        checked++;
      }
    }
    expect(checked).toBeGreaterThan(10);
  });
});
