import { EveCreate, UrAction, UrPlan } from "eve-planner";
import { describe, expect, it } from "vitest";
import { TestClock } from "./clock.js";
import { Rig, settle, watch } from "./rig.js";

const doing = (execution) => EveCreate(UrAction).setExecution(execution);
const untilSignalled = ({ signal }) => new Promise((_, reject) => signal.addEventListener("abort", reject));
const never = () => new Promise(() => {});
const broken = () => Promise.reject(new Error("broken"));

describe("retries", () => {
  it("back off up to a longest wait, and then fail with the last error", async () => {
    const [clock, attempts, retries] = [new TestClock(), [], []];
    const step = doing(({ attempt }) => {
      attempts.push([attempt, clock.now]);
      throw new Error(`try ${attempt}`);
    }).on("step:retry", ({ attempt, delay, error }) => retries.push([attempt, delay, error.message]));
    const outcome = watch(
      step.execute({ clock, policy: { retries: 3, retryDelay: 10, backoff: 3, maxRetryDelay: 50 } }),
    );
    await clock.advance(1000);
    expect(attempts.join(" ")).toBe("1,0 2,10 3,40 4,90");
    expect(retries.join(" ")).toBe("1,10,try 1 2,30,try 2 3,50,try 3");
    expect([outcome.error.cause.message, outcome.report.failed, clock.timers.size]).toEqual(["try 4", ["e1"], 0]);
  });

  it("keep one idempotency key, which no other step or run has", async () => {
    const keys = [];
    const plan = new UrPlan().setPolicy({ retries: 1, retryDelay: 0 });
    const flaky = doing(({ attempt, idempotencyKey }) => keys.push(idempotencyKey) && attempt === 1 && broken());
    plan.setBefore(plan.addEvent(flaky), plan.addEvent(flaky));
    await plan.execute();
    await plan.execute();
    expect(keys.map((key) => keys.indexOf(key))).toEqual([0, 0, 2, 2, 4, 4, 6, 6]);
  });

  it("leave out the errors that retryIf refuses", async () => {
    let count = 0;
    const step = doing(() => Promise.reject(new Error(++count < 2 ? "passing" : "lasting")));
    const policy = { retries: 9, retryDelay: 0, retryIf: (error) => error.message === "passing" };
    await expect(step.execute({ policy })).rejects.toThrow("lasting");
    expect(count).toBe(2);
  });

  it.each([[async () => false], [(error) => error.response.status]])(
    "keep the step's error if retryIf is at fault",
    async (retryIf) => {
      const run = doing(broken).execute({ policy: { retries: 1, retryIf } });
      await expect(run).rejects.toThrow("failed: broken (It was not retried, because retryIf failed");
    },
  );

  it("end with a stop that comes between two attempts", async () => {
    const clock = new TestClock();
    const step = doing(broken).setPolicy({ retries: Infinity });
    const outcome = watch(step.execute({ clock }));
    await clock.advance(50);
    await step.executeStop();
    await settle();
    expect([outcome.report.stopped, clock.timers.size]).toEqual([["e1"], 0]);
  });
});

describe("a timeout", () => {
  it("signals the attempt, and the next has a new signal", async () => {
    const clock = new TestClock();
    const step = doing((run) => (run.attempt === 1 ? untilSignalled(run) : run.signal.throwIfAborted()));
    const codes = [];
    step.on("step:retry", ({ error }) => codes.push(error.code));
    const outcome = watch(step.execute({ clock, policy: { timeout: 20, retries: 1 } }));
    await clock.advance(119);
    expect([outcome, codes]).toEqual([{}, ["step-timeout"]]);
    await clock.advance(1);
    expect([outcome.report.status, clock.timers.size]).toEqual(["succeeded", 0]);
  });

  it.each([
    [undefined, 40],
    [5, 25],
  ])("fails a step that ignores it: with the stopTimeout %s, after %i ms", async (stopTimeout, time) => {
    const clock = new TestClock();
    const outcome = watch(doing(never).execute({ clock, stopTimeout, policy: { timeout: 20 } }));
    await clock.advance(time - 1);
    expect(outcome).toEqual({});
    await clock.advance(1);
    expect([outcome.error.cause.code, outcome.report.failed]).toEqual(["step-timeout", ["e1"]]);
  });
});

describe("a stop", () => {
  it("waits no longer than stopTimeout, and what the step does afterwards changes nothing", async () => {
    const [rig, clock, events] = [new Rig(), new TestClock(), []];
    const plan = rig.plan(["a b"]);
    for (const name of ["step:stop", "step:progress", "step:success"]) plan.on(name, (event) => events.push(event));
    const outcome = watch(plan.execute({ clock, stopTimeout: 30 }));
    void plan.executeStop();
    await clock.advance(29);
    expect(outcome).toEqual({});
    await clock.advance(1);
    rig.running.get("a").run.progress("late");
    await rig.end("a");
    expect(outcome.report).toMatchObject({ status: "stopped", stopped: ["a"], pending: ["b"] });
    expect(events).toEqual([{ id: "a", type: "a", roles: {}, abandoned: true }]);
  });

  it("lets a step that is not interruptible finish, however long that takes", async () => {
    const [rig, clock] = [new Rig(), new TestClock()];
    const plan = rig.plan(["a b"], { a: rig.action("a").setPolicy({ interruptible: false }) });
    const outcome = watch(plan.execute({ clock, stopTimeout: 30 }));
    void plan.executeStop();
    await clock.advance(1000);
    expect([outcome, rig.signal("a").aborted]).toEqual([{}, false]);
    await rig.end("a");
    expect(outcome.report).toMatchObject({ status: "stopped", done: ["a"], pending: ["b"] });
  });
});

describe("policies", () => {
  it("combine setting by setting: the run's, the plans', the classes', the object's", async () => {
    class Parent extends UrAction {
      static policy = { retryDelay: 7, backoff: 9 };
      perform = broken;
    }
    class Child extends Parent {
      static policy = { backoff: 2 };
    }
    const [inner, outer, clock, delays] = [new UrPlan().setPolicy({ retries: 3 }), new UrPlan(), new TestClock(), []];
    inner.addEvent(EveCreate(Child).setPolicy({ maxRetryDelay: 20 }));
    outer.addEvent(inner);
    outer.on("step:retry", ({ delay }) => delays.push(delay));
    watch(outer.execute({ clock, policy: { retries: 1, retryDelay: 1, maxRetryDelay: 1 } }));
    await clock.advance(100);
    expect(delays).toEqual([7, 14, 20]);
  });

  it("are not left unnoticed in a field", () => {
    class Slip extends UrAction {
      policy = { retries: 2 };
    }
    expect(() => EveCreate(Slip)).toThrow("Make it static");
  });

  it.each([
    [{ policy: { retires: 1 } }, 'Did you mean "retries"'],
    [{ policy: { retries: 1.5 } }, "whole number"],
    [{ policy: { timeout: "5s" } }, "milliseconds"],
    [{ policy: { timeout: 2 ** 31 } }, "milliseconds"],
    [{ policy: { backoff: 0 } }, "1 or more"],
    [{ retries: 3 }, "{ policy: { retries: ... } }"],
    [{ stopTimeout: -1 }, "stopTimeout"],
    [{ clock: Date }, "setTimeout"],
    [{ onCheckpoint: "file" }, "function"],
  ])("refuse %o", async (options, message) => {
    await expect(doing(never).execute(options)).rejects.toThrow(message);
  });
});

it("emits the progress of a step", async () => {
  const seen = [];
  const step = doing(({ progress }) => [0.5, 1].forEach((share) => progress(share)));
  await step.on("step:progress", ({ id, detail }) => seen.push(id, detail)).execute();
  expect(seen).toEqual(["e1", 0.5, "e1", 1]);
});
