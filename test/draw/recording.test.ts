import type { ExecutionError } from "eve-planner";
import { drawHtml, recordRun } from "eve-planner/draw";
import { describe, expect, it } from "vitest";
import { HOSTILE, rolledBackPlan } from "./plans.js";

describe("a recording", () => {
  it("holds outputs and compensations, also of the steps before a resume", async () => {
    const plan = rolledBackPlan();
    const expected = [
      { id: "first", outcome: "done", outputs: [{ fact: "names()", value: HOSTILE }], compensation: "pending" },
      { id: "second", outcome: "done", compensation: "failed" },
      { id: "third", outcome: "failed", compensation: "done" },
    ];
    const run = recordRun(plan);
    const { report } = (await plan.execute({ rollback: true }).catch((error: unknown) => error)) as ExecutionError;
    expect(run).toMatchObject(expected);

    const resumed = recordRun(plan);
    await plan.execute({ resume: report }).catch(() => {});
    const sorted = resumed.toSorted((first, second) => first.id.localeCompare(second.id));
    expect(sorted).toMatchObject(expected.map((step) => ({ ...step, earlier: true })));
    expect(await drawHtml(plan, { run: JSON.parse(JSON.stringify(resumed)) })).toContain('"run":{"bars":[]');
  });

  it.each([{ outputs: "all" }, { outputs: [null] }, { compensation: "maybe" }])("cannot hold %j", async (fields) => {
    const run = [{ id: "first", start: 0, end: 1, outcome: "done", ...fields }];
    await expect(drawHtml(rolledBackPlan(), { run })).rejects.toMatchObject({ code: "invalid-argument" });
  });
});
