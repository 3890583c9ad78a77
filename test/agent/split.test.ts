import { EveCreate, UrAction, UrPlan, fluent, not } from "eve-planner";
import { LocalChannel, Signal, Wait, splitPlan } from "eve-planner/agent";
import { describe, expect, it, vi } from "vitest";
import { settle } from "../execution/rig.js";
import { seeds } from "../oracle/build.js";
import { randomSource } from "../oracle/random-task.js";

const Work = EveCreate(UrAction)
  .setId("Work")
  .addRoles(["agent", "name"])
  .setExecution(({ context, roles }) => new Promise((resolve) => context.running.set(roles.name, resolve)));

function planOf(owners: string[], pairs: number[][]): UrPlan {
  const plan = new UrPlan();
  owners.forEach((agent, name) => plan.addEvent(EveCreate(Work, { agent, name }), `s${name}`));
  for (const [first, second] of pairs) plan.setBefore(`s${first}`, `s${second}`);
  return plan;
}

describe("a plan split by agent", () => {
  it("lists the waits between its parts", () => {
    const parts = splitPlan(
      planOf(
        ["ann", "bob", "ann"],
        [
          [0, 1],
          [1, 2],
          [0, 2],
        ],
      ),
    );
    expect(parts.map(({ agent, waits }) => [agent, waits])).toEqual([
      ["ann", [{ step: "s2", after: "s1", agent: "bob" }]],
      ["bob", [{ step: "s1", after: "s0", agent: "ann" }]],
    ]);
    expect(parts[1].plan.getAllEvents()).toEqual(["wait-s0", "s1", "signal-s1"]);
  });

  it("runs exactly the steps that the whole would, also when its parts were stored", async () => {
    for (const seed of seeds(60)) {
      const { several, pick, chance } = randomSource(seed);
      const owners = several(2, 9, () => pick(["ann", "bob", "cy"]));
      const pairs = owners.flatMap((_, b) => owners.slice(0, b).flatMap((_, a) => (chance(0.3) ? [[a, b]] : [])));
      const context = { channel: new LocalChannel(), running: new Map() };
      const concurrency = seed % 2 ? 1 : undefined;
      const runs = splitPlan(planOf(owners, pairs)).map(({ plan }) =>
        UrPlan.fromJSON(JSON.stringify(plan), [Work, Wait, Signal]).execute({ context, concurrency }),
      );
      for (const done = []; done.length < owners.length;) {
        await settle();
        const isReady = (step) => !done.includes(step) && pairs.every(([a, b]) => b !== step || done.includes(a));
        const [ready, running] = [[...owners.keys()].filter(isReady), [...context.running.keys()].sort()];
        if (concurrency)
          expect(running.map((step) => isReady(step) && owners[step]).sort()).toEqual(
            [...new Set(ready.map((step) => owners[step]))].sort(),
          );
        else expect(running).toEqual(ready);
        done.push(pick(running));
        context.running.get(done.at(-1))();
        context.running.delete(done.at(-1));
      }
      await Promise.all(runs);
    }
  });

  it("orders steps of two agents that must not overlap", () => {
    const free = fluent("free")();
    const Bake = EveCreate(Work)
      .addConditions("pospreconditions", [free])
      .addDuring([not(free)]);
    const plan = new UrPlan();
    for (const agent of ["ann", "bob"]) plan.addEvent(EveCreate(Bake, { agent, name: 0 }), agent);
    expect(splitPlan(plan).flatMap(({ waits }) => waits)).toEqual([{ step: "bob", after: "ann", agent: "ann" }]);
  });

  it("does not time a wait out", async () => {
    const [, { plan }] = splitPlan(planOf(["ann", "bob"], [[0, 1]]));
    const clock = { setTimeout: vi.fn(), clearTimeout: vi.fn() };
    void plan.execute({ context: { channel: new LocalChannel() }, policy: { timeout: 5 }, clock });
    await settle();
    expect(clock.setTimeout).not.toHaveBeenCalled();
  });

  it("can be stopped while it waits, and says what it lacks", async () => {
    const [, { plan }] = splitPlan(planOf(["ann", "bob"], [[0, 1]]));
    const run = plan.execute({ context: { channel: new LocalChannel() } });
    void plan.executeStop();
    await expect(run).rejects.toMatchObject({ code: "execution-stopped" });
    await expect(plan.execute()).rejects.toThrow(/channel/);
    expect(() => splitPlan(planOf(["ann"], []), "robot")).toThrow(/no role "robot"/);
  });
});
