import { Eve, EveCreate, KnowledgeBase, UrAction, UrPlan, evevar, fluent, not, role } from "eve-planner";
import { describe, expect, it } from "vitest";
import { leastCost } from "../oracle/brute-force.js";
import { KINDS, build, randomPlan, seeds } from "../oracle/build.js";
import { brokenInterleaving, withDuring } from "../oracle/intervals.js";
import { randomTask } from "../oracle/random-task.js";

const STRATEGIES = ["abductive", "fast", "optimal", "auto"] as const;
const [free, baked, lit] = ["free", "baked", "lit"].map((name) => fluent(name));

class Bake extends UrAction {
  @role({ domain: ["pie", "loaf"] }) dish;
  @role() oven;
  preconditions({ oven }) {
    return [free(oven)];
  }
  during({ oven }) {
    return [not(free(oven))];
  }
  effects({ dish }) {
    return [baked(dish)];
  }
  duration() {
    return this.dish === "pie" ? 30 : 45;
  }
}

const kitchen = (...actions) =>
  new Eve().setKnowledgeBase(new KnowledgeBase().add(free("oven"))).setAllowedActionTypes(actions);

describe("a step with during-conditions", () => {
  it.each(STRATEGIES)("keeps its own preconditions, and another step off the oven, under %s", async (strategy) => {
    const { plan } = await kitchen(Bake)
      .setStrategy(strategy)
      .synthesis([baked("pie"), baked("loaf")]);
    expect(plan.toJSON().before).toHaveLength(1);
    expect(plan.schedule().makespan).toBe(75);
  });

  it.each(STRATEGIES)("overlaps one that holds the same and does not need the opposite, under %s", async (strategy) => {
    const Read = EveCreate(UrAction)
      .setId("Read")
      .addRoles({ book: { domain: ["a", "b"] } })
      .addDuring([lit()])
      .addConditions("pospostconditions", [baked(evevar("book"))]);
    const { plan } = await kitchen(Read)
      .setStrategy(strategy)
      .synthesis([baked("a"), baked("b")]);
    expect(plan.toJSON().before).toEqual([]);
  });

  it("is a flaw beside a step that needs the opposite, which modification mends", async () => {
    const plan = new UrPlan();
    for (const dish of ["pie", "loaf"]) plan.addEvent(EveCreate(Bake, { dish, oven: "oven" }), dish);
    const { flaws } = await kitchen().evaluation(plan, [baked("pie")]);
    expect(flaws).toMatchObject([{ kind: "overlap", step: "loaf", destroyer: "pie" }]);
    expect(String(flaws[0].condition)).toBe("not(free(oven))");
    for (const strategy of ["abductive", "auto"]) {
      const result = await kitchen(Bake)
        .setStrategy(strategy)
        .modification(plan, [baked("pie")]);
      expect(result.plan.toJSON().before).toHaveLength(1);
    }
  });

  it("refuses what is no literal, and a negative duration", () => {
    expect(() => EveCreate(UrAction).addDuring(["free"])).toThrow(/during-conditions/);
    expect(() => EveCreate(UrAction).setDuration(-1)).toThrow(/duration/i);
  });
});

describe.each(KINDS)("with during-conditions, on random tasks, %s,", (_, features) => {
  it.each([...STRATEGIES, "lifted"])(
    "%s gives a plan whose start and end events may come in any order",
    async (name) => {
      let orderedForIt = 0;
      for (const seed of seeds(60)) {
        const task = withDuring(randomTask(seed, features));
        const least = leastCost(task, { unit: true });
        if (!(least <= 4)) continue;
        const { planner, goals } = build(task, { lifted: name === "lifted" });
        const { status, plan } = await planner.setStrategy(name === "lifted" ? "abductive" : name).synthesis(goals);
        expect(status, `seed ${seed}`).toBe("solved");
        expect(brokenInterleaving(task, plan.toJSON()), `seed ${seed}`).toBeUndefined();
        orderedForIt += plan.toJSON().before.length;
      }
      expect(orderedForIt).toBeGreaterThan(0);
    },
  );

  it("evaluation accepts no plan that an interleaving breaks", async () => {
    const counts = { accepted: 0, overlap: 0 };
    for (const seed of seeds(400)) {
      const task = { ...withDuring(randomTask(seed, features)), goals: [] };
      const { planner, actions } = build(task);
      const { plan, stored } = randomPlan(task, actions, 4);
      const { flaws } = await planner.evaluation(plan, []);
      if (flaws.length === 0) expect(brokenInterleaving(task, stored), `seed ${seed}`).toBeUndefined();
      counts.accepted += Number(flaws.length === 0 && stored.steps.length > 1);
      counts.overlap += Number(flaws.some(({ kind }) => kind === "overlap"));
    }
    expect(Math.min(counts.accepted, counts.overlap)).toBeGreaterThan(5);
  });
});
