import { EveCreate, UrAction, UrPlan, evevar, neq, role } from "eve-planner";
import { describe, expect, it, vi } from "vitest";
import { Rig, eventsOf, lists, settle, watch } from "./rig.js";

const boom = new Error("boom");
const explode = () => {
  throw boom;
};

describe("a run", () => {
  it("starts a step the moment its predecessors have succeeded, without stages", async () => {
    const rig = new Rig();
    const outcome = watch(rig.plan(["a b join", "slow join"]).execute());
    await rig.end("a");
    expect([...rig.running.keys()]).toEqual(["slow", "b"]);
    await rig.end("b");
    expect(rig.started).not.toContain("join");
    await rig.end("slow");
    await rig.end("join");
    expect(outcome).toEqual({ report: lists({ status: "succeeded", done: ["a", "b", "slow", "join"] }) });
  });

  it("shares its bound on concurrency with nested plans", async () => {
    const rig = new Rig();
    watch(rig.plan(["inner", "c"], { inner: rig.plan(["a", "b"]) }).execute({ concurrency: 2 }));
    expect(rig.running.size).toBe(2);
    await rig.end("c");
    expect([...rig.running.keys()]).toEqual(["a", "b"]);
  });

  it("signals every running step on a failure, nested ones too, and waits for them", async () => {
    const rig = new Rig();
    const plan = rig.plan(["bad next", "inner", "stubborn"], { inner: rig.plan(["deep later"]) });
    const events = eventsOf(plan);
    const outcome = watch(plan.execute());
    await rig.end("bad", boom);
    expect([rig.signal("deep").aborted, rig.signal("stubborn").aborted]).toEqual([true, true]);
    await rig.end("deep", new Error("gave up"));
    expect(outcome).toEqual({});
    await rig.end("stubborn");
    expect(outcome.error).toMatchObject({ code: "execution-failed", message: "Step bad bad() failed: boom" });
    expect(outcome.error!.cause).toBe(boom);
    expect(outcome.report).toEqual(
      lists({
        status: "failed",
        done: ["stubborn"],
        failed: ["bad"],
        stopped: ["inner"],
        pending: ["next"],
        nested: { inner: lists({ stopped: ["deep"], pending: ["later"] }) },
      }),
    );
    expect(events.slice(4)).toEqual(["failure bad", "stop inner/deep", "success stubborn", "stop inner", "failed"]);
  });

  it("is stopped by executeStop, which resolves once the steps have settled", async () => {
    const rig = new Rig();
    const plan = rig.plan(["a b"]);
    const [outcome, stopped] = [watch(plan.execute()), vi.fn()];
    void plan.executeStop("enough").then(stopped);
    await settle();
    expect([rig.signal("a").reason, stopped.mock.calls]).toEqual(["enough", []]);
    await rig.end("a", boom);
    expect(stopped).toHaveBeenCalled();
    expect(outcome.error).toMatchObject({ code: "execution-stopped", cause: "enough" });
    expect(outcome.report).toEqual(lists({ status: "stopped", stopped: ["a"], pending: ["b"] }));
    await expect(plan.executeStop()).resolves.toBeUndefined();
  });

  it("starts nothing under a signal that is aborted already", async () => {
    const rig = new Rig();
    const run = rig.plan(["a"]).execute({ signal: AbortSignal.abort(boom) });
    await expect(run).rejects.toMatchObject({ cause: boom, report: { status: "stopped", pending: ["a"] } });
    expect(rig.started).toEqual([]);
  });

  it("refuses a second run at the same time, but not afterwards", async () => {
    const rig = new Rig();
    const plan = rig.plan(["a"]);
    for (let round = 0; round < 2; round++) {
      const outcome = watch(plan.execute());
      await expect(plan.execute()).rejects.toMatchObject({ code: "busy" });
      await rig.end("a");
      expect(outcome.report!.status).toBe("succeeded");
    }
  });

  it.each([["step:start"], ["step:success"], ["finish"]] as const)(
    "fails if a listener for %s throws",
    async (name) => {
      const run = new UrAction().on(name, explode).execute();
      await expect(run).rejects.toMatchObject({ code: "execution-failed", cause: boom, report: { status: "failed" } });
    },
  );

  it("keeps a step's own error when the listeners throw too", async () => {
    const action = new UrAction().setExecution(() => Promise.reject("mine"));
    await expect(action.on("step:failure", explode).on("finish", explode).execute()).rejects.toMatchObject({
      cause: "mine",
    });
  });

  it.each([
    ["at once", () => {}],
    ["later", async () => {}],
  ])("does not recurse on a long chain of steps that end %s", async (_, execution) => {
    const [plan, action] = [new UrPlan(), new UrAction().setExecution(execution)];
    for (let count = 1, last = plan.addEvent(action); count < 30_000; count++)
      plan.setBefore(last, (last = plan.addEvent(count % 2 ? action : new UrPlan())));
    expect((await plan.execute()).done).toHaveLength(30_000);
  });

  it("gives a step its signal, context, roles and parameters", async () => {
    const [execution, context] = [vi.fn(), {}];
    const type = new UrAction()
      .addExecutionParameters([{ to: evevar("n") }])
      .addRoles(["n"])
      .setExecution(execution);
    await EveCreate(type, { n: 3 }).execute({ context });
    const { signal, idempotencyKey, progress, provide, read, observe, ...rest } = { ...execution.mock.calls[0][0] };
    expect(idempotencyKey).toMatch(/^\w+\/e1$/);
    expect([progress, provide, read, observe].map((member) => typeof member)).toEqual(Array(4).fill("function"));
    expect([signal.aborted, rest]).toEqual([false, { attempt: 1, context, roles: { n: 3 }, parameters: [{ to: 3 }] }]);
  });

  it("of a single action performs on that very object", async () => {
    class Double extends UrAction {
      @role() n!: number;
      result?: number;
      override perform() {
        this.result = 2 * this.n;
      }
    }
    const action = EveCreate(Double, { n: 4 });
    await action.execute();
    expect(action.result).toBe(8);
  });

  it("is refused before any step starts if it cannot be completed", async () => {
    const rig = new Rig();
    const open = rig.action("open").addRoles(["x"]);
    const picky = (event) => EveCreate(event, { x: 1 }).addConstraints([neq(evevar("x"), 1)]);
    const attempts = [
      [rig.plan(["a b"], { b: rig.plan(["c"], { c: open }) }), {}, "unbound-role", '"x" of step "b/c"'],
      [rig.plan(["a b"], { b: picky(open) }), {}, "role-conflict", "neq(1, 1)"],
      [picky(rig.plan(["a"]).addRoles(["x"])), {}, "role-conflict", "The plan"],
      [rig.plan(["a"]), { concurrency: 0 }, "invalid-argument", "concurrency"],
      [rig.plan(["a"]), { signal: new AbortController() }, "invalid-argument", "AbortSignal"],
      [rig.plan(["a"]), { knowledgebase: {} }, "invalid-argument", 'Did you mean "knowledgeBase"'],
    ] as const;
    for (const [plan, options, code, words] of attempts)
      await expect(plan.execute(options)).rejects.toMatchObject({ code, message: expect.stringContaining(words) });
    expect(rig.started).toEqual([]);
  });
});
