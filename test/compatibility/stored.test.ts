/* What a release has stored opens in every later one. Add folders for new versions, and never change an old file. */
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Eve, EveCreate, KnowledgeBase, UrPlan } from "eve-planner";
import { describe, expect, it } from "vitest";
import { eve, scratchFolder } from "../cli/harness.js";
import task, { ITEMS, TYPES, performed, shipped } from "./version-1/task.js";

const pathOf = (name: string) => fileURLToPath(new URL(`version-1/${name}`, import.meta.url));
const stored = (name: string) => JSON.parse(readFileSync(pathOf(`${name}.json`), "utf8"));
const start = () => new KnowledgeBase().add(task.facts);

describe("in version 1 of the formats", () => {
  it("a plan keeps its values, nesting, optional step and goals", async () => {
    const plan = UrPlan.fromJSON(stored("plan"), TYPES);
    expect(plan.toJSON()).toMatchObject(stored("plan"));
    expect([plan.isOptional("insure"), String(plan.getEvent("seven").getEvent("ship"))]).toEqual([true, "Ship(7)"]);
    expect((await new Eve().setKnowledgeBase(start()).setExpense("extended").evaluation(plan, task.goals)).holds).toBe(
      true,
    );
  });

  it("a plan keeps its open roles", () => {
    expect(String(EveCreate(UrPlan.fromJSON(stored("open-plan"), TYPES), { what: "tea" }).getEvent("e2"))).toBe(
      "Ship(tea)",
    );
  });

  it.each(["checkpoint", "failed-report", "final-report"])(
    "a %s resumes under its own keys, and repeats nothing",
    async (name) => {
      const [resume, knowledgeBase] = [stored(name), start()];
      performed.length = 0;
      const report = await UrPlan.fromJSON(stored("plan"), TYPES).execute({ resume, knowledgeBase });
      expect([report.status, report.run]).toEqual(["succeeded", resume.run]);
      const actionsOf = ({ done, nested }) => [
        ...done.filter((id) => id !== "seven"),
        ...nested.seven.done.map((id) => `seven/${id}`),
      ];
      const rest = actionsOf(report).filter((id) => !actionsOf(resume).includes(id));
      expect(performed.toSorted()).toEqual(rest.map((id) => `${resume.run}/${id}`).sort());
      expect(ITEMS.filter((item) => !knowledgeBase.has(shipped(item)))).toEqual([]);
    },
  );

  const { write } = scratchFolder();

  it("a checkpoint file of eve run resumes", async () => {
    const file = write("run.json", JSON.stringify(stored("eve-run")));
    const { code, stdout } = await eve(["run", pathOf("task.ts"), "--checkpoint", file, "--json"]);
    expect([
      code,
      stdout
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line).event),
    ]).toEqual([0, ["resume", "finish"]]);
  });
});
