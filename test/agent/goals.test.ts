import { getEventListeners } from "node:events";
import { EveCreate, KnowledgeBase, UrAction, UrPlan, evevar, fluent, not } from "eve-planner";
import { Agent } from "eve-planner/agent";
import { describe, expect, it } from "vitest";
import { Go, Walkers, at, road } from "./rig.js";

const LINE = "ab bc cd ba cb dc";
const alarm = fluent("alarm");

describe("an agent's goals", () => {
  it("go down as commitments, come up as results, and resolve with their bindings", async () => {
    const [rig, log] = [new Walkers(LINE), []];
    for (const name of ["goal:start", "commitment", "result", "goal:success"])
      rig.agent.on(name, ({ id, outcome = "" }) => log.push(`${name} ${id} ${outcome}`.trim()));
    const outcome = await rig.want([at(evevar("someone"), "c")]);
    await rig.end("x:ab x:bc");
    expect(log.join()).toBe("goal:start 1,commitment 1,result 1 done,commitment 2,result 2 done,goal:success 1");
    expect([outcome.bindings, rig.agent.state]).toEqual([{ someone: "x" }, "idle"]);
  });

  it("are served by priority, and then in order", async () => {
    const rig = new Walkers("ab ac ad ba ca da");
    void rig.agent.achieve([at("x", "b")]);
    void rig.agent.achieve([at("x", "c")]);
    await rig.want([at("x", "d")], { priority: 1 });
    expect(rig.agent.goals.map(({ id }) => id)).toEqual([3, 1, 2]);
    await rig.end("x:ad x:da x:ab x:ba x:ac");
    expect(rig.agent.goals).toEqual([]);
  });

  it("are pre-empted by an urgent one, and taken up again", async () => {
    const [rig, preempted] = [new Walkers(LINE), []];
    rig.agent.on("goal:preempt", ({ id }) => preempted.push(id));
    const slow = await rig.want([at("x", "c")]);
    await rig.end("x:ab");
    const urgent = await rig.want([at("x", "a")], { priority: 5 });
    await rig.end("x:ba");
    expect([rig.aborted, preempted, urgent, slow]).toEqual([["x:bc"], [1], { bindings: {} }, {}]);
    await rig.end("x:ab x:bc");
    expect(slow).toEqual({ bindings: {} });
  });

  it("wait, however urgent, for a step that is not interruptible", async () => {
    const rig = new Walkers(LINE, { x: "b" }, { actions: [EveCreate(Go).setPolicy({ interruptible: false })] });
    await rig.want([at("x", "d")]);
    await rig.want([at("x", "a")], { priority: 5 });
    expect([rig.started, rig.aborted]).toEqual([["x:bc"], []]);
    await rig.end("x:bc");
    expect(rig.started).toEqual(["x:bc", "x:cb"]);
  });

  it("do not wait for the retries of a step that is not interruptible", async () => {
    const rig = new Walkers(LINE, { x: "a" }, { policy: { interruptible: false, retries: Infinity } });
    await rig.want([at("x", "b")]);
    await rig.end("x:ab", new Error("stalled"));
    await rig.agent.stop();
    expect([rig.started, rig.clock.timers.size]).toEqual([["x:ab"], 0]);
  });

  it("can be withdrawn, whether active or queued", async () => {
    const [rig, first, second] = [new Walkers(LINE), new AbortController(), new AbortController()];
    const active = await rig.want([at("x", "c")], { signal: first.signal });
    const queued = await rig.want([at("x", "d")], { signal: second.signal });
    second.abort("changed my mind");
    await rig.rest();
    expect([queued.error.cause, rig.aborted]).toEqual(["changed my mind", []]);
    first.abort();
    await rig.rest();
    expect([active.error.code, rig.aborted, rig.agent.state]).toEqual(["stopped", ["x:ab"], "idle"]);
    expect(getEventListeners(first.signal, "abort")).toEqual([]);
  });

  it("share a plan with goalsAtOnce, and a latecomer joins without stopping anything", async () => {
    const rig = new Walkers(LINE, { x: "a", y: "d" }, { goalsAtOnce: 4 });
    const outcomes = [await rig.want([at("x", "b")]), await rig.want([at("y", "c")])];
    expect([rig.started, rig.aborted]).toEqual([["x:ab", "y:dc"], []]);
    await rig.end("x:ab y:dc");
    expect(outcomes).toEqual([{ bindings: {} }, { bindings: {} }]);
  });

  it("are taken singly if they cannot hold together", async () => {
    const rig = new Walkers(LINE, { x: "a" }, { goalsAtOnce: 4 });
    const first = rig.agent.achieve([at("x", "b")]);
    const second = await rig.want([at("x", "c")]);
    await rig.end("x:ab x:bc");
    expect([await first, second]).toEqual([{ bindings: {} }, { bindings: {} }]);
  });

  it("all end with stop, which leaves no listener", async () => {
    const rig = new Walkers(LINE);
    const outcomes = [await rig.want([at("x", "c")]), await rig.want([at("x", "d")])];
    await rig.agent.stop();
    await rig.rest();
    expect(outcomes.map(({ error }) => error.code)).toEqual(["stopped", "stopped"]);
    expect([rig.running.size, rig.world.listenerCount("change")]).toEqual([0, 0]);
    await expect(rig.agent.achieve([at("x", "a")])).rejects.toThrow("takes no more goals");
  });

  it("respect the bound on concurrency", async () => {
    const rig = new Walkers(LINE, { x: "a", y: "a", z: "a" }, { concurrency: 2 });
    await rig.want(["x", "y", "z"].map((who) => at(who, "b")));
    expect(rig.started).toHaveLength(2);
    await rig.end(rig.started[0]);
    expect(rig.started).toHaveLength(3);
  });
});

describe("reactions and situations", () => {
  it("fire once for each binding that comes to hold, before the next step", async () => {
    const rig = new Walkers(LINE);
    const place = evevar("place");
    const run = ({ bindings }) => rig.started.push(`ring ${bindings.place}`);
    rig.agent.addReaction({ when: [at("x", place), alarm(place)], run });
    await rig.want([at("x", "c")]);
    await rig.change({ add: [alarm("a"), alarm("b")] });
    await rig.change({ add: [alarm("d")] });
    await rig.end("x:ab");
    expect(rig.started).toEqual(["x:ab", "ring a", "ring b", "x:bc"]);
  });

  it("activate goals, which can lapse with their situation", async () => {
    const rig = new Walkers(LINE);
    const place = evevar("place");
    rig.agent.addSituation({ when: [alarm(place)], goals: [at("x", place)], lapses: true });
    await rig.change({ add: [alarm("c")] });
    await rig.end("x:ab");
    await rig.change({ remove: [alarm("c")] });
    expect([rig.started, rig.aborted, rig.agent.state]).toEqual([["x:ab", "x:bc"], ["x:bc"], "idle"]);
  });

  it("count a goal as a success if reaching it ends its situation", async () => {
    const [rig, endings] = [new Walkers(LINE), []];
    for (const name of ["goal:success", "goal:failure"]) rig.agent.on(name, () => endings.push(name));
    rig.agent.addSituation({ when: [at("x", "a")], goals: [at("x", "b")], lapses: true });
    await rig.rest();
    await rig.end("x:ab");
    expect(endings).toEqual(["goal:success"]);
  });

  it("see a chain of reactions through before the next step", async () => {
    const [rig, log] = [new Walkers(LINE), []];
    rig.agent.setBehaviour(Go, ({ roles }) => void log.push(roles.to));
    rig.agent.addReaction({ when: [alarm("b")], run: () => log.push("ring") });
    rig.agent.addReaction({ when: [at("x", "b")], run: () => rig.world.add(alarm("b")) });
    await rig.agent.achieve([at("x", "c")]);
    expect(log).toEqual(["b", "ring", "c"]);
  });

  it("hold a stop up no longer than stopTimeout", async () => {
    const rig = new Walkers(LINE, { x: "a" }, { stopTimeout: 50 });
    rig.agent.addReaction({ when: [at("x", "a")], run: () => new Promise(() => {}) });
    await rig.rest();
    const stopped = rig.agent.stop().then(() => rig.clock.now);
    await rig.clock.advance(100);
    expect(await stopped).toBe(50);
  });

  it("report what they and listeners throw, and the agent goes on", async () => {
    const [rig, errors] = [new Walkers(LINE), []];
    const fail = (message) => () => {
      throw new Error(message);
    };
    rig.agent.on("error", ({ message }) => errors.push(message)).on("commitment", fail("listener"));
    rig.agent.addReaction({ when: [at("x", "a")], run: fail("reaction") });
    rig.agent.addSituation({ when: [at("x", "a")], goals: fail("situation") });
    const outcome = await rig.want([at("x", "b")]);
    await rig.end("x:ab");
    expect([errors.sort(), outcome]).toEqual([["listener", "reaction", "situation"], { bindings: {} }]);
  });
});

describe("the plan library", () => {
  const viaD = () => {
    const plan = new UrPlan().addRoles(["who"]);
    return plan.setRoleMap([["who", plan.addEvent(EveCreate(Go, { from: "d", to: "c" })), "who"]]);
  };

  it("gives a plan for a matching goal, which modification completes", async () => {
    const rig = new Walkers("ac ab bd dc");
    rig.agent.addPlan([at(evevar("who"), "c")], viaD());
    await rig.want([at("x", "c"), not(alarm("c"))]);
    await rig.end("x:ab x:bd x:dc");
    expect([rig.sources, rig.agent.state]).toEqual([["library"], "idle"]);
  });

  it("hands a plan's policy to its steps", async () => {
    const rig = new Walkers("dc", { x: "d" });
    rig.agent.addPlan([at(evevar("who"), "c")], viaD().setPolicy({ retries: 1 }));
    await rig.want([at("x", "c")]);
    await rig.end("x:dc", new Error("stalled"));
    await rig.clock.advance(100);
    expect([rig.sources, rig.started]).toEqual([["library"], ["x:dc", "x:dc"]]);
  });

  it.each([
    ["is for another goal", "ac ab bd dc", at("x", "d")],
    ["does not fit the world", "ac dc", at(evevar("who"), "c")],
  ])("is passed over where its entry %s", async (_, map, goal) => {
    const rig = new Walkers(map);
    rig.agent.addPlan([goal], viaD());
    await rig.want([at("x", "c")]);
    expect([rig.sources, rig.started]).toEqual([["synthesis"], ["x:ac"]]);
  });
});

describe("a plan with conditions of its own", () => {
  /** There and back again, which it does not declare. */
  const trip = (name) => {
    const plan = new UrPlan().setId(name).addConditions("pospreconditions", [at("x", "a")]);
    const [out, back] = ["ab", "ba"].map(([from, to]) => plan.addEvent(EveCreate(Go, { who: "x", from, to })));
    return plan.setBefore(out, back).addConditions("pospostconditions", [alarm(name)]);
  };

  it("is one commitment, whose steps go through the behaviours and set off no repair", async () => {
    const rig = new Walkers("ab ba", { x: "a" }, { actions: [Go, trip("one"), trip("two")], concurrency: 1 });
    const outcome = await rig.want([alarm("one"), alarm("two")]);
    await rig.end("x:ab");
    await rig.change({ add: [road("p", "q"), at("y", "p")] });
    await rig.end("x:ba x:ab x:ba");
    expect([outcome, rig.sources]).toEqual([{ bindings: {} }, ["synthesis"]]);
  });

  it("is not repeated if its last step finishes in spite of a pre-emption", async () => {
    const rig = new Walkers("ab ba", { x: "a" }, { actions: [Go, trip("one")] });
    const outcome = await rig.want([alarm("one")]);
    rig.agent.on("commitment", ({ type }) => rig.started.push(type));
    await rig.end("x:ab");
    rig.running.get("x:ba").resolve();
    await rig.want([], { priority: 1 });
    expect([outcome, rig.started]).toEqual([{ bindings: {} }, ["x:ab", "x:ba"]]);
  });

  it("counts against the bound on concurrency", async () => {
    const both = new UrPlan().setId("Both").addConditions("pospostconditions", [alarm("off")]);
    for (const who of "xy") both.addEvent(EveCreate(Go, { who, from: "a", to: "b" }));
    const rig = new Walkers("ab", { x: "a", y: "a" }, { actions: [Go, both], concurrency: 1 });
    await rig.want([alarm("off")]);
    expect(rig.started).toHaveLength(1);
  });
});

it.each([
  [() => new Agent({ actions: [] }), "needs a KnowledgeBase"],
  [() => new Agent({ knowledgeBase: new KnowledgeBase() }), "must be a list"],
  [() => new Walkers(LINE, {}, { patients: 3 }), 'Did you mean "patience"'],
  [() => new Walkers(LINE, {}, { goalsAtOnce: 0 }), "1 or more"],
  [() => new Walkers(LINE).agent.setBehaviour("Goo", () => {}), 'Did you mean "Go"'],
  [() => new Walkers(LINE).agent.addReaction({ when: [road("a", "b")] }), "must be a function"],
  [() => new Walkers(LINE).agent.addPlan([], new UrPlan()), "one or more facts"],
  [() => new Walkers(LINE).agent.addPlan([alarm("a")], EveCreate(UrAction)), "needs a plan"],
  [() => new Walkers(LINE).agent.achieve(at("x", "b")), "list"],
  [() => new Walkers(LINE).agent.achieve([at("x")]), "argument"],
  [() => new Walkers(LINE).agent.achieve([], { priority: "high" }), "A priority is a number"],
])("names the cause of misuse %#", async (misuse, message) => {
  await expect(Promise.resolve().then(misuse)).rejects.toThrow(message);
});
