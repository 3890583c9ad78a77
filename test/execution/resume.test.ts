import { Eve, EveCreate, KnowledgeBase, UrAction, UrPlan, fluent } from "eve-planner";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Rig, settle, watch } from "./rig.js";

const stored = (value) => JSON.parse(JSON.stringify(value));
const [ready, made] = [fluent("ready"), fluent("made")];

describe("onCheckpoint", () => {
  it("is awaited before the first step and before successors, one call at a time", async () => {
    const [rig, calls] = [new Rig(), []];
    const onCheckpoint = (checkpoint) => new Promise((resolve) => calls.push({ checkpoint, resolve }));
    const store = (index) => (calls[index].resolve(), settle());
    const outcome = watch(rig.plan(["a x", "b y", "c"]).execute({ onCheckpoint }));
    await settle();
    expect(rig.started).toEqual([]);
    await store(0);
    for (const id of "abc") await rig.end(id);
    expect([rig.started.join(""), calls.length]).toEqual(["abc", 2]);
    await store(1);
    expect(rig.started.join("")).toBe("abcx");
    await store(2);
    for (const id of "xy") await rig.end(id);
    await store(3);
    expect(outcome).toEqual({});
    await store(4);
    expect(calls.map(({ checkpoint }) => checkpoint.done.join(""))).toEqual(["", "a", "abc", "abcx", "abcxy"]);
    expect(calls[1].checkpoint).toMatchObject({ status: "running", pending: ["x", "b", "y", "c"] });
    expect(outcome.report.status).toBe("succeeded");
  });

  it("fails the run if it throws, and no successor starts", async () => {
    const rig = new Rig();
    const onCheckpoint = ({ done }) => done.length > 0 && Promise.reject(new Error("The disk is full."));
    const outcome = watch(rig.plan(["a b"]).execute({ onCheckpoint }));
    await settle();
    await rig.end("a");
    expect(outcome.error.message).toBe("A checkpoint could not be stored: The disk is full.");
    expect(outcome.report).toMatchObject({ done: ["a"], pending: ["b"] });
  });

  it("fails a run that has reached its goals early, too", async () => {
    const action = EveCreate(UrAction).addConditions("pospostconditions", [ready()]);
    const draft = new UrPlan();
    draft.setBefore(draft.addEvent(action), draft.addEvent(action));
    const { plan } = await new Eve().modification(draft, [ready()], { timeLimit: 10_000 });
    const onCheckpoint = ({ done }) => done.length > 0 && Promise.reject(new Error("The disk is full."));
    await expect(plan.execute({ knowledgeBase: new KnowledgeBase(), onCheckpoint })).rejects.toThrow("disk is full");
  });

  it("is told of a step that finishes after a stop", async () => {
    const [rig, seen] = [new Rig(), []];
    const plan = rig.plan(["a b"]);
    watch(plan.execute({ onCheckpoint: ({ done }) => seen.push(done) }));
    await settle();
    void plan.executeStop();
    await rig.end("a");
    expect(seen).toEqual([[], ["a"]]);
  });
});

describe("resume", () => {
  it("runs just what any checkpoint of a random nested plan leaves, in order and under the same keys", async () => {
    const level = (content) => fc.array(fc.record({ content, after: fc.nat(15) }), { maxLength: 4 });
    const leaf = fc.constant("action");
    const holds = async (shape, concurrency) => {
      let [log, keys] = [[], new Map()];
      const build = (steps, prefix) => {
        const plan = new UrPlan();
        steps.forEach(({ content, after }, index) => {
          const path = `${prefix}s${index}`;
          const earlier = plan.getAllEvents().filter((id) => (after >> +id.slice(1)) & 1);
          const action = EveCreate(UrAction).setExecution(async ({ idempotencyKey }) => {
            log.push(path);
            expect(keys.get(path) ?? idempotencyKey).toBe(idempotencyKey);
            keys = keys.set(path, idempotencyKey);
          });
          action.addConditions("negpreconditions", [made(path)]).addConditions("pospostconditions", [made(path)]);
          const needs = earlier.filter((id) => steps[+id.slice(1)].content === "action").map((id) => made(prefix + id));
          action.addConditions("pospreconditions", needs);
          plan.addEvent(content === "action" ? action : build(content, `${path}/`), `s${index}`);
          for (const id of earlier) plan.setBefore(id, `s${index}`);
        });
        return plan;
      };
      const [plan, checkpoints] = [build(shape, ""), []];
      const onCheckpoint = (checkpoint) => checkpoints.push(stored(checkpoint));
      checkpoints.push(stored(await plan.execute({ concurrency, onCheckpoint, knowledgeBase: new KnowledgeBase() })));
      const all = log.toSorted();
      for (const resume of checkpoints) {
        log = [];
        const knowledgeBase = new KnowledgeBase();
        const report = await plan.execute({ resume, knowledgeBase });
        const nested = Object.entries(resume.nested ?? {}).flatMap(([at, { done }]) => done.map((id) => `${at}/${id}`));
        expect([...log, ...[...resume.done, ...nested].filter((path) => all.includes(path))].sort()).toEqual(all);
        expect([report.status, report.done.length, report.changes.added.length]).toEqual([
          "succeeded",
          shape.length,
          all.length,
        ]);
        expect([...knowledgeBase]).toHaveLength(all.length);
      }
    };
    const shapes = level(fc.oneof(leaf, level(fc.oneof(leaf, leaf, level(leaf)))));
    await fc.assert(fc.asyncProperty(shapes, fc.constantFrom(1, 2, Infinity), holds), { seed: 5, numRuns: 100 });
  });

  it("does not overwrite what has happened to the same knowledge base since", async () => {
    const rig = new Rig();
    const a = rig.action("a").addConditions("pospostconditions", [ready()]);
    const plan = rig.plan(["a b"], { a, b: rig.action("b").addConditions("pospreconditions", [ready()]) });
    const knowledgeBase = new KnowledgeBase();
    const first = watch(plan.execute({ knowledgeBase }));
    await rig.end("a");
    await rig.end("b", new Error("no"));
    await EveCreate(UrAction).addConditions("negpostconditions", [ready()]).execute({ knowledgeBase });
    await expect(plan.execute({ knowledgeBase, resume: first.report })).rejects.toThrow("ready() does not hold");
  });

  it("does not ask again for the preconditions of a plan that has begun", async () => {
    const rig = new Rig();
    const inner = rig.plan(["a b"], { a: rig.action("a").addConditions("negpostconditions", [ready()]) });
    inner.addConditions("pospreconditions", [ready()]).addConditions("pospostconditions", [made("all")]);
    for (const plan of [inner, rig.plan(["inner"], { inner })]) {
      const knowledgeBase = new KnowledgeBase().add(ready());
      const first = watch(plan.execute({ knowledgeBase }));
      await rig.end("a");
      await rig.end("b", new Error("no"));
      const second = watch(plan.execute({ knowledgeBase, resume: first.report }));
      await rig.end("b");
      expect([second.report.status, [...knowledgeBase].map(String)]).toEqual(["succeeded", ["made(all)"]]);
    }
  });

  const Send = EveCreate(UrAction).setId("Send").addRoles(["to"]);
  const sending = (targets, pairs) => {
    const plan = new UrPlan();
    for (const [id, to] of Object.entries(targets)) plan.addEvent(EveCreate(Send, { to }), id);
    for (const [first, second] of pairs) plan.setBefore(first, second);
    return plan;
  };
  const TARGETS = { a: 1, b: { x: "é", y: [true] }, c: made(3) };
  /** As version 1 of the format stores it. */
  const REPORT = {
    ...{ format: "eve-report", version: 1, plan: "1cef17f7d7b35d15", run: "r", status: "failed" },
    ...{ done: ["a"], failed: ["b"], stopped: [], skipped: [], pending: ["c"] },
  };

  it("takes a stored report for the same plan, however that was built", async () => {
    const rebuilt = sending({ c: made(3), b: { y: [true], x: "é" }, a: 1 }, ["ac", "bc", "ab"]);
    for (const plan of [sending(TARGETS, ["ab", "bc"]), rebuilt, UrPlan.fromJSON(stored(rebuilt), [Send])]) {
      const started = [];
      await plan.on("step:start", ({ id }) => started.push(id)).execute({ resume: REPORT });
      expect(started).toEqual(["b", "c"]);
    }
  });

  it.each([
    ["a role", { ...TARGETS, a: "1" }, ["ab", "bc"]],
    ["an ordering", TARGETS, ["ab", "ac"]],
    ["a step", { ...TARGETS, d: 1 }, ["ab", "bc"]],
  ])("refuses the report of a plan that differs in %s", async (_, targets, pairs) => {
    await expect(sending(targets, pairs).execute({ resume: REPORT })).rejects.toMatchObject({ code: "wrong-plan" });
  });

  it.each([
    [{ version: 3 }, "Upgrade"],
    [{ format: "eve-plan" }, "format"],
    [{ run: 3 }, "run"],
    [{ done: "a" }, "a list"],
    [{ done: ["a", "a"] }, "listed once"],
    [{ done: ["z"] }, '"z"'],
    [{ done: ["b"] }, 'past "b", but not past "a"'],
    [{ changes: { added: [1], removed: [] } }, "ground fact"],
  ])("refuses a report with %o", async (change, message) => {
    await expect(sending(TARGETS, ["ab", "bc"]).execute({ resume: { ...REPORT, ...change } })).rejects.toThrow(message);
  });
});
