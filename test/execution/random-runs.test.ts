import { getEventListeners } from "node:events";
import { KnowledgeBase, UrPlan, fluent } from "eve-planner";
import fc from "fast-check";
import { expect, it, vi } from "vitest";
import { Rig, STEP_EVENTS, settle, watch } from "./rig.js";

const finished = fluent("finished");

/** A step is an action of some kind or a list of steps. Bit `i` of `after` orders it after its sibling `i`. */
const level = (content) => fc.array(fc.record({ content, after: fc.nat(15) }), { maxLength: 4 });
const action = fc.constantFrom("async", "async", "async", "sync");
const shapes = level(fc.oneof(action, level(fc.oneof(action, action, level(action)))));
const kinds = [...Array<string>(14).fill("succeed"), "fail", "abort", "executeStop"];
const moves = fc.array(fc.record({ pick: fc.nat(), kind: fc.constantFrom(...kinds) }), {
  minLength: 20,
  maxLength: 20,
});

it("keeps every promise of execution on random nested plans, delays, failures and stops", async () => {
  const unhandled = vi.fn();
  process.on("unhandledRejection", unhandled);
  const statuses = new Set<string>();
  const holds = async (shape, script, concurrency: number, monitored: boolean) => {
    const [rig, controller, world] = [new Rig(), new AbortController(), new KnowledgeBase()];
    const [needs, actions] = [new Map<string, string[]>(), new Set<string>()];
    const [succeeded, violations, log]: string[][] = [[], [], []];
    let ended: string | undefined;

    const build = (steps, prefix: string, inherited: string[]): UrPlan => {
      const plan = new UrPlan();
      steps.forEach(({ content, after }, index: number) => {
        const path = `${prefix}s${index}`;
        const earlier = plan.getAllEvents().filter((id) => (after >> +id.slice(1)) & 1);
        needs.set(path, [...inherited, ...earlier.flatMap((id) => [prefix + id, ...needs.get(prefix + id)!])]);
        if (Array.isArray(content)) plan.addEvent(build(content, `${path}/`, needs.get(path)!), `s${index}`);
        else {
          const step = rig.action(path).addConditions("pospostconditions", [finished(path)]);
          plan.addEvent(content === "sync" ? step.setExecution(() => succeeded.push(path)) : step, `s${index}`);
          actions.add(path);
        }
        for (const id of earlier) plan.setBefore(id, `s${index}`);
      });
      return plan;
    };
    const isDone = (path: string) =>
      [...actions].every((it) => !`${it}/`.startsWith(`${path}/`) || succeeded.includes(it));
    const plan = build(shape, "", []);
    for (const name of STEP_EVENTS) plan.on(name, ({ id }) => log.push(`${name === "step:start" ? "+" : "-"}${id}`));
    plan.on("step:start", ({ id }) => {
      if (ended || !needs.get(id)!.every(isDone) || (actions.has(id) && rig.running.size >= concurrency))
        violations.push(id);
    });

    const outcome = watch(
      plan.execute({ signal: controller.signal, concurrency, ...(monitored && { knowledgeBase: world }) }),
    );
    for (let turn = 0; rig.running.size > 0; turn++) {
      expect(outcome).toEqual({});
      const idle = [...actions].filter((path) => !log.includes(`+${path}`) && needs.get(path)!.every(isDone));
      if (!ended && rig.running.size < concurrency) expect(idle).toEqual([]);
      const { pick, kind } = script[turn] ?? { pick: 0, kind: "succeed" };
      const path = [...rig.running.keys()][pick % rig.running.size];
      if (kind !== "succeed") ended ??= kind === "fail" ? "failed" : "stopped";
      if (kind === "abort") controller.abort();
      else if (kind === "executeStop") void plan.executeStop();
      else if (kind === "fail") await rig.end(path, new Error(path));
      else await rig.end(succeeded[succeeded.push(path) - 1]);
      for (const other of rig.running.keys()) expect(rig.signal(other).aborted).toBe(ended !== undefined);
    }
    await settle();

    const { status, nested = {}, ...top } = outcome.report!;
    const levels = [["", top], ...Object.entries(nested).map(([path, lists]) => [`${path}/`, lists])];
    const listed = (...names: string[]) =>
      levels.flatMap(([prefix, it]) => names.flatMap((name) => it[name].map((id) => prefix + id))).sort();
    const logged = (sign: string) =>
      log
        .filter((line) => line[0] === sign)
        .map((line) => line.slice(1))
        .sort();
    statuses.add(status);
    expect([status, outcome.error !== undefined, violations]).toEqual([ended ?? "succeeded", ended !== undefined, []]);
    expect(listed("done", "failed", "stopped", "skipped", "pending")).toEqual([...needs.keys()].sort());
    expect(listed("done").filter((path) => actions.has(path))).toEqual(succeeded.sort());
    expect([logged("+"), logged("-")]).toEqual([listed("done", "failed", "stopped"), logged("+")]);
    expect(top.failed).toHaveLength(status === "failed" ? 1 : 0);
    if (monitored) expect([...world].map((fact) => fact.args[0]).sort()).toEqual(succeeded);
    expect([getEventListeners(controller.signal, "abort"), world.listenerCount("change")]).toEqual([[], 0]);
  };
  try {
    const property = fc.asyncProperty(shapes, moves, fc.constantFrom(1, 2, 3, Infinity), fc.boolean(), holds);
    await fc.assert(property, { seed: 11, numRuns: 200 });
  } finally {
    process.off("unhandledRejection", unhandled);
  }
  expect(unhandled).not.toHaveBeenCalled();
  expect([...statuses].sort()).toEqual(["failed", "stopped", "succeeded"]);
});
