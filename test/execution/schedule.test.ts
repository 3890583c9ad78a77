import { EveCreate, KnowledgeBase, UrAction, UrPlan, fluent, not } from "eve-planner";
import { describe, expect, it } from "vitest";
import { seeds } from "../oracle/build.js";
import { randomSource } from "../oracle/random-task.js";
import { Rig, settle } from "./rig.js";

describe("a schedule", () => {
  it("agrees with the longest of all chains, on random plans", () => {
    for (const seed of seeds(200)) {
      const { several, below, chance } = randomSource(seed);
      const durations = several(1, 7, () => below(5));
      const plan = new UrPlan();
      const ids = durations.map((duration) => plan.addEvent(EveCreate(UrAction).setDuration(duration)));
      const chains = ids.map((_, step) => [step]);
      ids.forEach((_, second) => {
        for (let first = 0; first < second; first++) {
          if (!chance(0.3)) continue;
          plan.setBefore(ids[first], ids[second]);
          chains.push(...chains.filter((chain) => chain.at(-1) === first).map((chain) => [...chain, second]));
        }
      });
      const length = (chain) => chain.reduce((sum, step) => sum + durations[step], 0);
      const longest = (test) => Math.max(...chains.filter(test).map(length));
      const { makespan, steps, criticalPath } = plan.schedule();
      expect(makespan).toBe(longest(() => true));
      expect(chains.map(String)).toContain(String(criticalPath.map((id) => ids.indexOf(id))));
      expect(length(criticalPath.map((id) => ids.indexOf(id)))).toBe(makespan);
      for (const { id, start, duration, slack } of steps) {
        expect(start + duration).toBe(longest((chain) => chain.at(-1) === ids.indexOf(id)));
        expect(slack).toBe(makespan - longest((chain) => chain.includes(ids.indexOf(id))));
      }
    }
  });

  it("looks into nested plans, and gives an action 1 by default", () => {
    const rig = new Rig();
    const { makespan, criticalPath } = rig.plan(["a inner b", "c"], { inner: rig.plan(["x y"]) }).schedule();
    expect([makespan, criticalPath]).toEqual([4, ["a", "inner/x", "inner/y", "b"]]);
    expect(new UrPlan().schedule()).toEqual({ makespan: 0, steps: [], criticalPath: [] });
  });
});

describe("a run", () => {
  it("starts the most critical ready step first under a bound on concurrency", async () => {
    const rig = new Rig();
    const plan = rig.plan(["short", "a b c", "long"], { long: rig.action("long").setDuration(2.5) });
    const run = plan.execute({ concurrency: 1 });
    await settle();
    while (rig.running.size > 0) await rig.end([...rig.running.keys()][0]);
    await run;
    expect(rig.started.slice(0, 3)).toEqual(["a", "long", "b"]);
  });

  it.each([undefined, new KnowledgeBase().add(fluent("free")())])(
    "keeps apart the unordered steps that must not overlap",
    async (knowledgeBase) => {
      const [rig, free] = [new Rig(), fluent("free")()];
      const holder = (name) =>
        rig
          .action(name)
          .addConditions("pospreconditions", [free])
          .addDuring([not(free)]);
      const run = rig.plan(["a", "b", "c"], { a: holder("a"), b: holder("b") }).execute({ knowledgeBase });
      await settle();
      expect(rig.started).toEqual(["a", "c"]);
      for (const name of ["a", "b", "c"]) await rig.end(name);
      expect((await run).done).toEqual(["a", "b", "c"]);
    },
  );
});
