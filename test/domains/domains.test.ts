import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { Eve, EveCreate, KnowledgeBase, type ActionType, type Condition, type Fact, type UrPlan } from "eve-planner";
import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { Pickup, Unstack, on, sussman } from "../../domains/blocksworld.js";
import counting from "../../domains/counting.js";
import registers from "../../domains/registers.js";
import release from "../../domains/release-pipeline.js";

async function solve(task: { actions: ActionType[]; facts: Fact[]; goals: Condition[] }): Promise<UrPlan> {
  const eve = new Eve().setKnowledgeBase(new KnowledgeBase().add(task.facts)).setAllowedActionTypes(task.actions);
  const result = await eve.synthesis(task.goals, { timeLimit: 20_000 });
  if (result.status !== "solved") throw new Error(`The search ended as ${result.status}.`);
  return result.plan;
}

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

describe("counting", () => {
  it("counts up twice", async () => {
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    await (await solve(counting)).execute();
    expect(log.mock.calls).toEqual([["The counter shows 2."], ["The counter shows 3."]]);
  });
});

describe("the blocksworld", () => {
  it("inherits the roles and the conditions of a grab", () => {
    const step = EveCreate(Unstack, { agent: "robo1", block: "b", from: "a" });
    expect(step.getConditions("pospreconditions").join(" ")).toBe("handempty(robo1) clear(b) on(b, a)");
    expect(step.getConditions("negpostconditions").join(" ")).toBe("handempty(robo1) clear(b) on(b, a)");
  });

  it.each([1, 2])("builds the Sussman tower in six steps with %i of its robots", async (robots) => {
    const task = sussman(robots);
    const knowledgeBase = new KnowledgeBase().add(task.facts);
    const report = await (await solve(task)).execute({ knowledgeBase, context: { duration: 0 } });
    expect(report.done).toHaveLength(6);
    expect([knowledgeBase.has(on("a", "c")), knowledgeBase.has(on("c", "b"))]).toEqual([true, true]);
  });

  it("gives up a move when it is stopped", async () => {
    const step = EveCreate(Pickup, { agent: "robo1", block: "a" });
    const run = step.execute({ context: { duration: 3_600_000 } });
    void step.executeStop();
    await expect(run).rejects.toMatchObject({ report: { status: "stopped", done: [] } });
  });
});

describe("the registers", () => {
  it("are swapped in three steps", async () => {
    const context = { registers: { r1: 1, r2: 2, r3: 0 } };
    const report = await (await solve(registers)).execute({ context });
    expect(report.done).toHaveLength(3);
    expect(context.registers).toMatchObject({ r1: 2, r2: 1 });
  });
});

describe("the release pipeline", () => {
  function makeFolder(): string {
    const folder = mkdtempSync(join(tmpdir(), "eve-test-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    return folder;
  }
  const contentsOf = (folder: string) =>
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), "base64")]);

  it("works on all artefacts at once, and ends with a manifest of true checksums", async () => {
    const [folder, plan] = [makeFolder(), await solve(release)];
    const events: string[] = [];
    plan.on("step:start", ({ type }) => events.push(type)).on("step:success", () => events.push("done"));
    await plan.execute({ context: { folder } });
    expect([...events.slice(0, 3), ...events.slice(-2)]).toEqual(["Write", "Write", "Write", "WriteManifest", "done"]);

    const manifest = readFileSync(join(folder, "manifest.json"), "utf8");
    const { archives } = JSON.parse(manifest) as { archives: { file: string; sha256: string }[] };
    expect(archives).toHaveLength(3);
    for (const { file, sha256 } of archives) {
      const archive = readFileSync(join(folder, file));
      expect(createHash("sha256").update(archive).digest("hex")).toBe(sha256);
      expect(gunzipSync(archive).equals(readFileSync(join(folder, file.replace(/\.gz$/, ""))))).toBe(true);
    }
  });

  it("leaves the same ten files when it is repeated in the folder that the environment names", async () => {
    const [folder, plan] = [makeFolder(), await solve(release)];
    vi.stubEnv("RELEASE_FOLDER", folder);
    await plan.execute();
    const first = contentsOf(folder);
    await plan.execute();
    expect(first).toHaveLength(10);
    expect(contentsOf(folder)).toEqual(first);
  });

  it("removes all of its files when it is stopped and rolled back", async () => {
    const folder = makeFolder();
    const plan = await solve(release);
    plan.on("step:start", ({ type }) => type === "WriteManifest" && void plan.executeStop());
    const { report } = await plan.execute({ context: { folder }, rollback: true }).catch((error) => error);
    expect(report.compensated).toHaveLength(9);
    expect(readdirSync(folder)).toEqual([]);
  });

  it("makes one temporary folder when none is given", async () => {
    const [parent, plan] = [makeFolder(), await solve(release)];
    vi.stubEnv("RELEASE_FOLDER", "").stubEnv("TMPDIR", parent).stubEnv("TEMP", parent);
    vi.spyOn(console, "error").mockImplementation(() => {});
    await plan.execute();
    expect(readdirSync(parent).map((name) => readdirSync(join(parent, name)).length)).toEqual([10]);
  });
});

describe("the demonstration", () => {
  it("shows both robots at work at the same time", async () => {
    const log = vi.spyOn(console, "log").mockImplementation(() => {});
    vi.doMock("node:timers/promises", () => ({ setTimeout: () => Promise.resolve() }));
    vi.resetModules();
    await import("../../domains/start.js");
    const output = log.mock.calls.join("\n");
    expect(output).toMatch(/│.*┌|┌.*│/);
    expect(output).toContain("The run succeeded");
  });
});
