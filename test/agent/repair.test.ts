import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { EveCreate, KnowledgeBase, fluent } from "eve-planner";
import { Agent } from "eve-planner/agent";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { settle } from "../execution/rig.js";
import { Go, Walkers, at, road, roads } from "./rig.js";

describe("a change in the world", () => {
  it("that the rest of the plan does not rely on changes nothing", async () => {
    const rig = new Walkers("ab bc cd ax");
    await rig.want([at("x", "d")]);
    await rig.end("x:ab");
    await rig.change({ remove: roads("ab ax bc"), add: [...roads("bd"), fluent("rain")()] });
    await rig.end("x:bc x:cd");
    expect([rig.sources, rig.aborted, rig.agent.state]).toEqual([["synthesis"], [], "idle"]);
  });

  it("that breaks a later step is repaired at once, around the running step", async () => {
    const [rig, reasons] = [new Walkers("ab bc cd ce ed"), []];
    rig.agent.on("repair", ({ reason }) => reasons.push(reason));
    await rig.want([at("x", "d")]);
    await rig.end("x:ab");
    await rig.change({ remove: roads("cd") });
    expect([rig.sources, reasons]).toEqual([["synthesis", "repair"], [expect.stringContaining("road(c, d)")]]);
    await rig.end("x:bc x:ce x:ed");
    expect([rig.started.join(" "), rig.aborted]).toEqual(["x:ab x:bc x:ce x:ed", []]);
  });

  it("stops a running step that has become useless, and keeps another", async () => {
    const rig = new Walkers("ab bc ba ad de ec pq", { x: "a", y: "p" });
    const outcome = await rig.want([at("x", "c"), at("y", "q")]);
    await rig.change({ remove: roads("bc") });
    expect([rig.aborted, [...rig.running.keys()].sort()]).toEqual([["x:ab"], ["x:ad", "y:pq"]]);
    await rig.end("x:ad x:de y:pq x:ec");
    expect([outcome, rig.started.length]).toEqual([{ bindings: {} }, 5]);
  });

  it("that undoes a step which has just finished stops the next from starting", async () => {
    const [rig, outcomes] = [new Walkers("ab bc dc"), []];
    rig.agent
      .setBehaviour(Go, () => {})
      .on("result", ({ roles, outcome }) => outcomes.push(`${roles.from} ${outcome}`));
    rig.agent.addReaction({ when: [at("x", "b")], run: () => rig.world.remove(at("x", "b")).add(at("x", "d")) });
    await rig.agent.achieve([at("x", "c")]);
    expect(outcomes).toEqual(["a done", "d done"]);
  });

  it("during a repair stops no step for a plan that it has made stale", async () => {
    const rig = new Walkers("ab bc bd dc");
    await rig.want([at("x", "c")]);
    rig.world.update({ remove: roads("bc"), add: roads("ac") });
    while (rig.agent.state !== "planning") await Promise.resolve();
    await rig.change({ remove: roads("ac") });
    await rig.end("x:ab x:bd x:dc");
    expect([rig.aborted, rig.agent.state]).toEqual([[], "idle"]);
  });

  it("that reaches the goal ends the work", async () => {
    const rig = new Walkers("ab bc");
    const outcome = await rig.want([at("x", "c")]);
    await rig.change({ remove: [at("x", "a")], add: [at("x", "c")] });
    expect([outcome, rig.aborted]).toEqual([{ bindings: {} }, ["x:ab"]]);
  });

  it("that only reports a running step's effects early does not disturb it", async () => {
    const rig = new Walkers("ab");
    const outcome = await rig.want([at("x", "b")]);
    await rig.change({ remove: [at("x", "a")], add: [at("x", "b")] });
    await rig.end("x:ab");
    expect([outcome, rig.aborted]).toEqual([{ bindings: {} }, []]);
  });

  it.each([
    ["plan", "ab bc", { remove: roads("bc"), add: roads("ad dc") }],
    ["verdict", "ab", { add: roads("ad dc") }],
  ])("during planning gives no stale %s", async (_, map, update) => {
    const rig = new Walkers(map);
    void rig.agent.achieve([at("x", "c")]).catch(() => {});
    while (rig.agent.state !== "planning") await Promise.resolve();
    await rig.change(update);
    expect([rig.started, rig.sources]).toEqual([["x:ad"], ["synthesis"]]);
  });
});

describe("an agent that is stuck", () => {
  const stalled = new Error("stalled");

  it("tries a failed step again, and then takes another way", async () => {
    const rig = new Walkers("ab ac cb");
    await rig.want([at("x", "b")]);
    await rig.end("x:ab x:ab", stalled);
    await rig.clock.advance(100);
    await rig.rest();
    expect(rig.started).toEqual(["x:ab", "x:ab", "x:ac"]);
  });

  it("waits longer each time, and gives up with the reason", async () => {
    const [rig, times] = [new Walkers("ab", { x: "a" }, { patience: 3 }), []];
    rig.agent.setBehaviour(Go, () => (times.push(rig.clock.now), Promise.reject(stalled)));
    const outcome = await rig.want([at("x", "b")]);
    while (rig.agent.state !== "idle") await rig.clock.advance(100).then(() => rig.rest());
    expect(times).toEqual([0, 0, 100, 300]);
    expect(outcome.error).toMatchObject({ code: "gave-up", cause: stalled });
    expect(outcome.error.message).toBe(
      "The agent gave up on at(x, b). Go(x, a, b) failed: stalled. 3 new plans brought it no nearer.",
    );
  });

  it("gives up a goal that has no plan, and serves the next", async () => {
    const rig = new Walkers("ab");
    const outcome = await rig.want([at("x", "z")]);
    await rig.want([at("x", "b")]);
    expect([outcome.error.message, rig.started]).toEqual([expect.stringMatching(/no plan.*at\(x, z\)/), ["x:ab"]]);
  });

  it.each([1, 2])("gives up goals whose work a more urgent one keeps undoing, %i at once", async (goalsAtOnce) => {
    const rig = new Walkers("ab ba bc", { x: "a" }, { goalsAtOnce });
    rig.agent.setBehaviour(Go, () => {}).addSituation({ when: [at("x", "b")], goals: [at("x", "a")], priority: 9 });
    const goals = [1, 2].map(() => rig.agent.achieve([at("x", "c")]).catch(String));
    for (const goal of goals) expect(await goal).toContain("More urgent goals keep undoing its work.");
  });

  it("is not worn down by pre-emptions that undo nothing", async () => {
    const rig = new Walkers("ab", { x: "a" }, { patience: 1 });
    const outcome = await rig.want([at("x", "b")]);
    for (let count = 0; count < 5; count++) await rig.want([at("x", "a")], { priority: 1 });
    await rig.end("x:ab");
    expect(outcome).toEqual({ bindings: {} });
  });

  it("gives up when the world keeps undoing its work", async () => {
    const rig = new Walkers("ab bc");
    rig.agent.setBehaviour(Go, () => {});
    rig.agent.addReaction({ when: [at("x", "b")], run: () => rig.world.remove(at("x", "b")).add(at("x", "a")) });
    await expect(rig.agent.achieve([at("x", "c")])).rejects.toMatchObject({ code: "gave-up" });
  });
});

it("starts only possible steps and ends every goal truthfully, whatever happens", async () => {
  const PLACES = "abcd";
  const move = fc.record({
    kind: fc.constantFrom("end", "end", "end", "fail", "toggle", "toggle", "want"),
    pick: fc.noBias(fc.nat(999)),
    rests: fc.boolean(),
  });
  const endings = new Set();
  const holds = async (moves, goalsAtOnce, interruptible) => {
    const actions = [EveCreate(Go).setPolicy({ interruptible })];
    const rig = new Walkers("ab bc cd da ba cb", { x: "a", y: "c" }, { goalsAtOnce, actions, replanDelay: 0 });
    const [faults, open] = [[], new Set()];
    rig.agent.on("commitment", ({ roles: { who, from, to } }) => {
      const busy = [...rig.running.keys()].some((name) => name[0] === who);
      if (busy || !rig.world.has(at(who, from)) || !rig.world.has(road(from, to))) faults.push([who, from, to]);
    });
    rig.agent.on(
      "goal:success",
      ({ conditions }) => conditions.every((it) => rig.world.has(it)) || faults.push("goal"),
    );
    const want = (pick) => {
      const goals = [at("x", PLACES[pick % 4]), at("y", PLACES[(pick >> 2) % 4])].slice((pick >> 4) % 2);
      const promise = rig.agent.achieve(goals, { priority: (pick >> 5) % 2 });
      open.add(promise);
      void promise
        .catch(({ code }) => code)
        .then((end) => endings.add(end.bindings ? "success" : end) && open.delete(promise));
    };
    want(2);
    for (const { kind, pick, rests } of moves) {
      const step = [...rig.running.values()][pick % rig.running.size];
      const way = road(PLACES[pick % 4], PLACES[(pick + 1 + ((pick >> 2) % 3)) % 4]);
      if (kind === "want") want(pick);
      else if (kind === "toggle") rig.world[rig.world.has(way) ? "remove" : "add"](way);
      else step?.[kind === "end" ? "resolve" : "reject"](new Error("no"));
      await (rests ? rig.rest() : settle());
    }
    for (await rig.rest(); rig.running.size > 0;) await rig.end([...rig.running.keys()][0]);
    expect([faults, open.size, rig.agent.state]).toEqual([[], 0, "idle"]);
    expect([...rig.world].filter(({ name }) => name === "at")).toHaveLength(2);
  };
  const script = fc.array(move, { minLength: 10, maxLength: 30 });
  await fc.assert(fc.asyncProperty(script, fc.constantFrom(1, 3), fc.boolean(), holds), { seed: 8, numRuns: 150 });
  expect([...endings].sort()).toEqual(["gave-up", "success"]);
});

it("keeps its memory flat over 10,000 goals", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const world = new KnowledgeBase().add(roads("ab bc"));
  const agent = new Agent({ knowledgeBase: world, actions: [Go], strategy: "fast" });
  const { signal } = new AbortController();
  const heaps = [];
  for (let goal = 1; goal <= 10_000; goal++) {
    // Each goal is about a new object, which nothing may remember.
    world.add(at(goal, "a"));
    await agent.achieve([at(goal, "c")], { signal });
    world.remove(at(goal, "c"));
    if (goal % 2500 === 0) heaps.push((collect(), process.memoryUsage().heapUsed));
  }
  expect(heaps[3] - heaps[0]).toBeLessThan(7500 * 200);
}, 180_000);
