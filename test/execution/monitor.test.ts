import { KnowledgeBase, UrPlan, fluent, not, range, when, type Fact } from "eve-planner";
import { describe, expect, it } from "vitest";
import { Rig, eventsOf, lists, settle, watch } from "./rig.js";

const [p, q] = [fluent("p")(), fluent("q")()];

/** Goals and optional steps come from a planner, or from the stored form. */
function stored(rig: Rig, chains: string[], given, { goals, optional = [] }: { goals?: Fact[]; optional?: string[] }) {
  const plan = rig.plan(chains, given);
  const json = plan.toJSON();
  const steps = json.steps.map((step) => ({ ...step, optional: optional.includes(step.id) }));
  const actions = (it: UrPlan) =>
    it
      .getAllEvents()
      .map((id) => it.getEvent(id))
      .flatMap((step) => (step instanceof UrPlan ? [step, ...actions(step)] : step));
  return UrPlan.fromJSON(JSON.stringify({ ...json, steps, goals: goals && { conditions: goals } }), actions(plan));
}

const doing = (rig: Rig, name: string, ...effects) => rig.action(name).addConditions("pospostconditions", effects);
const needing = (event, fact: Fact) => event.addConditions("pospreconditions", [fact]);

describe("a run with a knowledge base", () => {
  it("checks preconditions before a step and applies its effects after it", async () => {
    const [rig, knowledgeBase] = [new Rig(), new KnowledgeBase()];
    const steps = { a: doing(rig, "a", p, not(p)), b: needing(rig.action("b"), p), c: needing(rig.action("c"), q) };
    const outcome = watch(rig.plan(["a b c"], steps).execute({ knowledgeBase }));
    expect(knowledgeBase.has(p)).toBe(false);
    await rig.end("a");
    await rig.end("b");
    expect(rig.started).toEqual(["a", "b"]);
    expect(outcome.error).toMatchObject({ cause: { code: "precondition-failed" }, report: { failed: ["c"] } });
    expect(outcome.error!.message).toContain("q() does not hold");
  });

  it("decides a conditional effect when the step begins, and applies nothing for a step that fails", async () => {
    const [rig, knowledgeBase] = [new Rig(), new KnowledgeBase().add(p)];
    watch(rig.plan(["a b"], { a: doing(rig, "a", when(p, q)), b: doing(rig, "b", p) }).execute({ knowledgeBase }));
    knowledgeBase.remove(p);
    await rig.end("a");
    await rig.end("b", new Error("boom"));
    expect([...knowledgeBase]).toEqual([q]);
  });

  it("ends early when the world reaches the goals by itself", async () => {
    const [rig, knowledgeBase] = [new Rig(), new KnowledgeBase()];
    const outcome = watch(stored(rig, ["a b"], { b: doing(rig, "b", p) }, { goals: [p] }).execute({ knowledgeBase }));
    knowledgeBase.add(p);
    await settle();
    await rig.end("a", rig.signal("a").reason);
    expect(outcome).toEqual({ report: lists({ status: "achieved", stopped: ["a"], pending: ["b"] }) });
  });

  it("does not end early while a running step could undo the goals", async () => {
    const [rig, knowledgeBase] = [new Rig(), new KnowledgeBase()];
    const steps = { a: doing(rig, "a", not(p)), b: doing(rig, "b", p) };
    const outcome = watch(stored(rig, ["a b"], steps, { goals: [p] }).execute({ knowledgeBase }));
    knowledgeBase.add(p);
    await settle();
    expect(rig.signal("a").aborted).toBe(false);
    await rig.end("a");
    await rig.end("b");
    expect(outcome).toEqual({ report: lists({ status: "succeeded", done: ["a", "b"] }) });
  });

  it("fails if the goals do not hold after the last step", async () => {
    const rig = new Rig();
    const outcome = watch(stored(rig, ["a"], {}, { goals: [p] }).execute({ knowledgeBase: new KnowledgeBase() }));
    await rig.end("a");
    expect(outcome.error).toMatchObject({ cause: { code: "goals-not-reached" }, report: { status: "failed" } });
  });

  it("skips an optional step whose preconditions fail, with all that is in it", async () => {
    const rig = new Rig();
    const inner = needing(rig.plan(["x deep"], { deep: rig.plan(["y"]).setId("Deep") }).setId("Inner"), p);
    const plan = stored(rig, ["a inner b"], { a: needing(rig.action("a"), p), inner }, { optional: ["a", "inner"] });
    await expect(plan.execute()).rejects.toMatchObject({ code: "missing-knowledge-base" });
    const events = eventsOf(plan);
    const outcome = watch(plan.execute({ knowledgeBase: new KnowledgeBase() }));
    await rig.end("b");
    expect([plan.isOptional("a"), plan.isOptional("b")]).toEqual([true, false]);
    expect(events).toEqual(["skip a", "skip inner", "start b", "success b", "succeeded"]);
    expect(outcome.report).toEqual(
      lists({
        status: "succeeded",
        done: ["b"],
        skipped: ["a", "inner"],
        nested: { inner: lists({ skipped: ["x", "deep"] }), "inner/deep": lists({ skipped: ["y"] }) },
      }),
    );
  });

  it("checks and applies a plan's own conditions, and still reports the plan's own steps", async () => {
    const [rig, knowledgeBase] = [new Rig(), new KnowledgeBase()];
    const plan = needing(rig.plan(["a"]), p).addConditions("pospostconditions", [q]);
    await expect(plan.execute({ knowledgeBase })).rejects.toMatchObject({
      cause: { code: "precondition-failed" },
      report: lists({ status: "failed", pending: ["a"] }),
    });
    const outcome = watch(plan.execute({ knowledgeBase: knowledgeBase.add(p) }));
    expect(knowledgeBase.has(q)).toBe(false);
    await rig.end("a");
    expect([outcome.report, knowledgeBase.has(q)]).toEqual([lists({ status: "succeeded", done: ["a"] }), true]);
  });

  it("runs a nested plan whose open role nothing uses", async () => {
    const plan = new UrPlan();
    plan.addEvent(new UrPlan().addRoles({ spare: { domain: range(1, 2) } }));
    expect((await plan.execute({ knowledgeBase: new KnowledgeBase() })).done).toEqual(["e1"]);
  });
});
