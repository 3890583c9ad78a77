import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { KnowledgeBase, fluent } from "eve-planner";
import { describe, expect, it, vi } from "vitest";
import { currentFloor, elevator, on } from "../../domains/programs/elevator.js";
import { at, p, programOf, q } from "./rig.js";

function record(program, event = "step:start") {
  const log = [];
  program.on(event, ({ type, roles }) => log.push([type, ...Object.values(roles)].join(" ").toLowerCase()));
  return log;
}

function gate() {
  let open;
  return { promise: new Promise((resolve) => (open = resolve)), open };
}

describe("online", () => {
  it("the elevator serves a call that arrives while it moves", async () => {
    const [program, world] = [elevator(), new KnowledgeBase().add([currentFloor(4), on(6)])];
    const log = record(program);
    const travel = async (floor) => void (floor === 5 && log.length === 1 && world.add(on(7)));
    expect(await program.run("control", world, { context: { travel } })).toEqual({ status: "finished", steps: 11 });
    expect(log.join("; ")).toBe("up 5; up 6; turnoff 6; open; close; up 7; turnoff 7; open; close; down 0; open");
  });

  it("an idle loop waits for an observation, and ends on a signal", async () => {
    const [program, world, stop] = [elevator(), new KnowledgeBase().add(currentFloor(0)), new AbortController()];
    const done = record(program, "step:success");
    const run = program.run("operate", world, { signal: stop.signal });
    for (const floor of [1, 0]) {
      world.add(on(floor));
      await vi.waitFor(() =>
        expect(done.splice(0, done.at(-1) === "close" ? Infinity : 0)).toContain(`turnoff ${floor}`),
      );
    }
    stop.abort();
    expect(await run).toEqual({ status: "stopped", steps: 8 });
    expect(world.listenerCount("change")).toBe(0);
  });

  it("each side of a par goes on by itself, and those of a + end together", async () => {
    for (const [sign, seen] of [
      ["par", true],
      ["+", false],
    ]) {
      const [program, world, slow] = [programOf(), new KnowledgeBase(), gate()];
      const done = record(program, "step:success");
      const run = program.run(`(a; set_p) ${sign} b; c`, world, { context: { b: () => slow.promise } });
      await vi.waitFor(() => expect(done).toEqual(["a", "set-p"]));
      await vi.waitFor(() => expect(world.has(p())).toBe(seen));
      slow.open();
      await run;
      expect([done, world.has(p())]).toEqual([["a", "set-p", "b", "c"], true]);
    }
  });

  it("senses before each unfolding", async () => {
    const [program, world] = [programOf(), new KnowledgeBase()];
    let calls = 0;
    const log = record(program);
    await program.run("while not q(_) do nil; if q(N) then say(N)", world, {
      sense: () => ++calls === 3 && world.add(q(calls)),
    });
    expect(log).toEqual(["say 3"]);
  });

  it("a failing step stops the others, and keeps the effects of those that were done", async () => {
    const world = new KnowledgeBase();
    const b = ({ signal }) => new Promise((_, reject) => signal.addEventListener("abort", reject));
    const context = { a: () => Promise.reject(new Error("jammed")), b };
    await expect(programOf().run("(set_p; a) par b; c", world, { context })).rejects.toMatchObject({
      code: "execution-failed",
      cause: { message: "jammed" },
    });
    expect(world.has(p())).toBe(true);
  });

  it("knows a predicate by another spelling although it first appears during the run", async () => {
    const world = new KnowledgeBase();
    const a = () => void world.add(fluent("door-open")());
    expect((await programOf().run("a; if door_open then b", world, { context: { a } })).steps).toBe(2);
  });

  it("ends on a signal or a failure while it senses, and tells the sensor", async () => {
    const [stop, signals] = [new AbortController(), []];
    const hang = ({ signal }) => (signals.push(signal), new Promise(() => {}));
    const run = programOf().run("a", new KnowledgeBase(), { signal: stop.signal, sense: hang });
    stop.abort();
    expect(await run).toEqual({ status: "stopped", steps: 0 });

    const [sensing, context] = [gate(), { b: () => sensing.promise.then(() => Promise.reject(new Error("jammed"))) }];
    let calls = 0;
    const sense = (it) => ++calls > 1 && (sensing.open(), hang(it));
    await expect(programOf().run("(a; c) par b", new KnowledgeBase(), { context, sense })).rejects.toMatchObject({
      code: "execution-failed",
    });
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, true]);
  });

  it.each([
    ["(if q(X) then say(X)) par (if at(X) then say(X))", "say 2, say 2"],
    ["tell(X) par (if at(X) then say(X))", "say 2, say 2"],
    ["(if at(X) then a) par (b; if q(X) then say(X))", "a, b, say 2"],
  ])("starts no step with a value that another side disputes: %s", async (main, steps) => {
    const program = programOf("proc tell(N) begin if q(N) then say(N) end");
    const log = record(program);
    await program.run(main, new KnowledgeBase().add([q(1), q(2), at(2)]));
    expect(log.join(", ")).toBe(steps);
  });

  it("passes over an endless alternative, and meets a limit if there is no other", async () => {
    const [program, world] = [programOf("proc r begin a par r end"), new KnowledgeBase().add([q(1), q(2)])];
    expect((await program.run("if q(X) then if X = 1 then r else b", world)).steps).toBe(1);
    await expect(program.run("r", world)).rejects.toMatchObject({ code: "limit" });
  });

  it("gives up where no action can begin", async () => {
    await expect(programOf().run("a; need_p", new KnowledgeBase())).rejects.toMatchObject({
      code: "gave-up",
      message: expect.stringContaining("p() does not hold"),
    });
  });

  it.each(["while at(N) do go(N, N + 1) par a", "loop"])("%s runs in constant memory", async (main) => {
    setFlagsFromString("--expose-gc");
    const collect = runInNewContext("gc");
    const [stop, heap] = [new AbortController(), []];
    const go = ({ roles }) => {
      if (roles.to % 4000 === 0) heap.push((collect(), process.memoryUsage().heapUsed));
      if (heap.length === 3) stop.abort();
    };
    const program = programOf("proc loop begin if at(N) then begin go(N, N + 1); loop end end");
    await program.run(main, new KnowledgeBase().add(at(0)), { signal: stop.signal, context: { go } });
    expect(heap[2] - heap[1]).toBeLessThan(4000 * 100);
  });
});
