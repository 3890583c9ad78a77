import { Eve, EveCreate, KnowledgeBase, UrPlan } from "eve-planner";
import { describe, expect, it } from "vitest";
import { Go, at, road, roads } from "../agent/rig.js";
import { apply, groundActions, linearisations, works } from "../oracle/brute-force.js";
import { KINDS, build, seeds } from "../oracle/build.js";
import { randomTask } from "../oracle/random-task.js";

const texts = (nodes) => nodes.map(String).sort();
const plannerOn = (facts, actions) =>
  new Eve().setKnowledgeBase(new KnowledgeBase().add(facts)).setAllowedActionTypes(actions);

async function twoRoads(options?) {
  const eve = plannerOn([at("x", "a"), ...roads("ab bc")], [Go]);
  return eve.abstraction((await eve.synthesis([at("x", "c")])).plan, "Trip", options);
}

describe("the abstraction of a plan", () => {
  it("has its overall conditions, over roles in place of its values", async () => {
    const trip = EveCreate(await twoRoads(), { who: "y", from: "p", to: "q", to2: "r" });
    expect(texts(trip.getConditions("pospreconditions"))).toEqual(texts([at("y", "p"), ...roads("pq qr")]));
    expect(texts(trip.getConditions("pospostconditions"))).toEqual(texts([at("y", "r")]));
    expect(texts(trip.getConditions("negpostconditions"))).toEqual(texts([at("y", "p"), at("y", "q")]));
    expect(texts(trip.getDuring())).toEqual(texts([at("y", "q")]));
  });

  it("keeps the values that it is told to", async () => {
    expect(texts((await twoRoads({ keep: ["x", "a"] })).getConditions("pospreconditions"))).toContain("at(x, a)");
  });

  it.each(["abductive", "fast", "optimal", "auto"])(
    "is an action type for %s, which is stored and runs",
    async (name) => {
      const Trip = await twoRoads();
      const facts = [at("z", "k"), ...roads("kl lm mn no")];
      const { plan, cost } = await plannerOn(facts, [Trip])
        .setStrategy(name)
        .synthesis([at("z", "o")]);
      expect([plan.getAllEvents().length, cost]).toEqual([2, 4]);
      const knowledgeBase = new KnowledgeBase().add(facts);
      await UrPlan.fromJSON(JSON.stringify(plan), [Trip, Go]).execute({ knowledgeBase });
      expect(knowledgeBase.has(at("z", "o"))).toBe(true);
    },
  );

  it("is refused for a plan that does not work", async () => {
    const plan = new UrPlan();
    plan.addEvent(EveCreate(Go, { who: "x", from: "a", to: "b" }));
    await expect(plannerOn([road("a", "b")], []).abstraction(plan, "Trip")).rejects.toThrow(/needs at\(x, a\)/);
  });
});

/** The stored plan with the steps of each abstraction in its place. */
function flattened(plan: UrPlan) {
  const { steps, before } = plan.toJSON();
  const flat = { steps: [], before: [] };
  const inner = new Map();
  for (const step of steps) {
    const event = plan.getEvent(step.id);
    const parts = event instanceof UrPlan ? event.getAllEvents() : [];
    const path = (id) => `${step.id}/${id}`;
    inner.set(step.id, step.plan ? parts.map(path) : [step.id]);
    if (!step.plan) flat.steps.push(step);
    for (const id of parts) {
      const { type, roles } = step.plan.steps.find((it) => it.id === id);
      const values = Object.keys(roles).map((name) => [name, event.getEvent(id).getRole(name)]);
      flat.steps.push({ id: path(id), type, roles: Object.fromEntries(values) });
    }
    flat.before.push(...(step.plan?.before ?? []).map((pair) => pair.map(path)));
  }
  for (const [first, second] of before)
    flat.before.push(...inner.get(first).flatMap((a) => inner.get(second).map((b) => [a, b])));
  return flat;
}

describe.each(KINDS)("on random tasks, %s,", (_, features) => {
  it("a plan made of abstractions, from another start, is valid when flattened", async () => {
    let used = 0;
    for (const seed of seeds(150)) {
      const task = randomTask(seed, features);
      const { planner, goals, actions } = build(task);
      const { plan } = await planner
        .setStrategy("fast")
        .setMaintenance(seed % 2 === 0)
        .synthesis(goals);
      if (!plan || ![2, 3].includes(plan.getAllEvents().length)) continue;
      const Macro = await planner
        .abstraction(plan, "Macro")
        .catch((error) => void expect(error.code).toBe("unsupported"));
      if (!Macro) continue;
      const { pick, chance } = task.random;
      const ground = [...groundActions(task).values()];
      const walk = (state, length) =>
        length === 0 ? state : walk(apply(task, pick(ground), state) ?? state, length - 1);
      for (let round = 0; round < 6; round++) {
        const start = walk(task.start, round).filter(() => chance(0.95));
        const wanted = walk(start, 12).filter((fact) => !start.includes(fact));
        const other = {
          ...task,
          start,
          goals: round < 2 ? task.goals : wanted.map((it) => ["fact", ...it.split(" ")]),
        };
        const built = build(other);
        const types = [EveCreate(Macro).setCost(0.5), ...actions.filter(() => chance(0.6))];
        // Rules are told apart by identity, so the goals must be those that were built with the actions.
        const result = await plannerOn(built.facts, types)
          .setStrategy(pick(["fast", "optimal"]))
          .synthesis(round < 2 ? goals : built.goals);
        const flat = result.plan && flattened(result.plan);
        if (!flat || flat.steps.length > 7) continue;
        for (const order of linearisations(flat)) expect(works(other, order), `seed ${seed}.${round}`).toBe(true);
        used += Number(flat.steps.some(({ id }) => id.includes("/")));
      }
    }
    expect(used).toBeGreaterThan(10);
  });
});
