import { Eve, EveCreate, UrAction, UrPlan, fluent } from "eve-planner";
import { describe, expect, it } from "vitest";
import { leastCost, linearisations, works } from "../oracle/brute-force.js";
import { KINDS, build, randomPlan, seeds } from "../oracle/build.js";
import { randomTask } from "../oracle/random-task.js";

const p = fluent("p")();
const Break = EveCreate(UrAction).setId("Break").addConditions("negpostconditions", [p]);
const Mend = EveCreate(UrAction).setId("Mend").addConditions("pospostconditions", [p]);

/** Figure 16: two branches each destroy a fact and establish it again. */
function figure16(): UrPlan {
  const plan = new UrPlan();
  for (let branch = 0; branch < 2; branch++) plan.setBefore(plan.addEvent(Break), plan.addEvent(Mend));
  return plan;
}

describe("with maintenance", () => {
  it("evaluation and analysis accept Figure 16, which they otherwise cannot prove", async () => {
    expect((await new Eve().evaluation(figure16(), [p])).holds).toBe(false);
    const eve = new Eve().setMaintenance(true);
    expect(await eve.evaluation(figure16(), [p])).toEqual({ holds: true, bindings: {}, flaws: [] });
    expect((await eve.analysis(figure16())).holds).toEqual([p]);
  });

  it.each(["abductive", "auto"])("%s adds no ordering to Figure 16", async (strategy) => {
    const eve = new Eve().setMaintenance(true).setStrategy(strategy).setAllowedActionTypes([Mend]);
    expect((await eve.modification(figure16(), [p])).plan.toJSON().before).toEqual(figure16().toJSON().before);
  });

  it("Figure 16 has an abstraction", async () => {
    const type = await new Eve().setMaintenance(true).abstraction(figure16(), "Both");
    expect([type.getConditions("pospreconditions"), type.getConditions("pospostconditions")]).toEqual([[], [p]]);
  });

  it("a flaw names the destroyer that nothing repairs", async () => {
    const plan = figure16();
    plan.addEvent(Break, "vandal");
    expect((await new Eve().setMaintenance(true).evaluation(plan, [p])).flaws).toMatchObject([{ destroyer: "vandal" }]);
  });

  it("evaluation is exact on chains of unconditional effects, where it proves more than without", async () => {
    let gained = 0;
    for (const seed of seeds(150)) {
      const { random } = randomTask(seed);
      const literal = () => (random.chance(0.5) ? ["fact", "p"] : ["not", ["fact", "p"]]);
      const effects = [
        ["fact", "p"],
        ["not", ["fact", "p"]],
        ["fact", "q"],
      ];
      const types = effects.map((effect, index) => ({
        ...{ name: `act${index}`, parameters: [], cost: 1, effects: [effect] },
        preconditions: index === 2 ? [literal()] : [],
      }));
      const task = { random, actions: types, rules: [], start: random.chance(0.5) ? ["p"] : [], goals: [literal()] };
      const { planner, actions, goals } = build(task);
      const { plan, stored } = randomPlan(task, actions, 3, 0.45);
      // Random orderings seldom make a white knight.
      for (let branch = 0; branch < 2; branch++) {
        const [first, second] = [actions[seed % 2], actions[1 - (seed % 2)]].map((it) => plan.addEvent(it));
        if (random.chance(0.85)) plan.setBefore(first, second);
        for (const { id } of stored.steps) if (random.chance(0.7)) plan.setBefore(second, id);
      }
      const truth = linearisations(plan.toJSON()).every((order) => works(task, order));
      const accepts = async (maintenance) =>
        (await planner.setMaintenance(maintenance).evaluation(plan, goals)).flaws.length === 0;
      expect(await accepts(true), `seed ${seed}`).toBe(truth);
      gained += Number(truth && !(await accepts(false)));
    }
    expect(gained).toBeGreaterThan(0);
  });
});

describe.each(KINDS)("with maintenance, on random tasks, %s,", (_, features) => {
  it("evaluation is exact for unconditional effects, and never accepts a wrong plan", async () => {
    let accepted = 0;
    for (const seed of seeds(400)) {
      const task = randomTask(seed, features);
      const isUnconditional = seed % 2 === 0;
      for (const action of isUnconditional ? task.actions : [])
        action.effects = action.effects.filter(([kind]) => kind === "fact" || kind === "not");
      task.goals = task.goals.filter((goal) => !JSON.stringify(goal).includes("?g")).slice(0, 1);
      const { planner, actions, goals } = build(task);
      const { plan, stored } = randomPlan(task, actions, 5);
      const truth = linearisations(stored).every((order) => works(task, order));
      const accepts = (await planner.setMaintenance(true).evaluation(plan, goals)).flaws.length === 0;
      if (accepts || isUnconditional) expect(accepts, `seed ${seed}`).toBe(truth);
      accepted += Number(accepts);
    }
    expect(accepted).toBeGreaterThan(10);
  });

  it.each(["abductive", "fast", "optimal"])("%s gives plans that work in every order", async (strategy) => {
    for (const seed of seeds(40)) {
      const task = randomTask(seed, features);
      if (!(leastCost(task, { unit: true }) <= 4)) continue;
      const { planner, goals } = build(task);
      const { plan } = await planner.setMaintenance(true).setStrategy(strategy).synthesis(goals);
      for (const order of linearisations(plan.toJSON())) expect(works(task, order), `seed ${seed}`).toBe(true);
    }
  });
});
