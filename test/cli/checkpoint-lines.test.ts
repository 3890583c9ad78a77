/* A large checkpoint file, which gains a line for each checkpoint. */
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { DurableFile } from "../../src/cli/checkpoint/durable-file.js";
import { eve, jsonLines, scratchFolder } from "./harness.js";
import { chainModule } from "./tasks.js";

const { folder, write } = scratchFolder();
const LENGTH = 12;
/** Long outputs make the file large after three steps. The tenth can copy it, which gives what a crash would leave. */
const perform = `
  if (this.n === 10 && process.env.COPY) copyFileSync(process.env.COPY, process.env.COPY + ".copy");
  if (this.n === 8 && process.env.DELETE) rmSync(process.env.DELETE);
  return run.provide(token(this.n), made + "x".repeat(12_000) + "é");`;
const module = write("chain.mjs", chainModule(LENGTH, { perform }));
const run = (file: string) => eve(["run", module, "--json", "--checkpoint", file]);
const started = (stdout: string) =>
  jsonLines(stdout).flatMap(({ event, roles }) => (event === "step:start" ? [roles.n] : []));
const readJson = (file: string) => JSON.parse(readFileSync(file, "utf8"));

const whole = join(folder, "whole.json");
let crashed: string;

beforeAll(async () => {
  vi.stubEnv("COPY", whole);
  await run(whole);
  vi.unstubAllEnvs();
  crashed = readFileSync(`${whole}.copy`, "utf8");
});

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

function withLines(change: (lines: string[]) => string[]): string {
  return `${change(crashed.trimEnd().split("\n")).join("\n")}\n`;
}

describe("a large checkpoint file", () => {
  it("is in ASCII lines during the run, and one document after it", () => {
    expect(jsonLines(crashed).map(({ version, number }) => version ?? number)).toEqual([2, 1, 2, 3, 4, 5, 6]);
    expect(crashed).toMatch(/^[ -~\n]+$/);
    expect(readJson(whole)).toMatchObject({ version: 1, report: { pending: [] } });
  });

  it("is not written again for each step", async () => {
    const replace = vi.spyOn(DurableFile.prototype, "replace");
    const append = vi.spyOn(DurableFile.prototype, "append");
    const file = join(folder, "counted.json");
    await run(file);
    const written = [...replace.mock.calls, ...append.mock.calls].join("");
    expect(written.length).toBeLessThan(3 * statSync(file).size);
  });

  it.each<[string, () => string | Buffer, number[]]>([
    ["as it is", () => crashed, [10, 11, 12]],
    ["without its last line end", () => crashed.trimEnd(), [10, 11, 12]],
    ["with CRLF and blank lines", () => `\uFEFF${crashed.replaceAll("\n", "\r\n\r\n")}`, [10, 11, 12]],
    ["in UTF-16", () => Buffer.from(`\uFEFF${crashed}`, "utf16le"), [10, 11, 12]],
    ["with a torn last line", () => crashed.slice(0, -40), [9, 10, 11, 12]],
    ["with zeros in its last line", () => `${crashed.slice(0, -40)}\0\0\0${crashed.slice(-37)}`, [9, 10, 11, 12]],
  ])("resumes %s", async (name, content, steps) => {
    const file = join(folder, `${name}.json`);
    writeFileSync(file, content());
    const { code, stdout } = await run(file);
    expect([code, started(stdout)]).toEqual([0, steps]);
    expect(readJson(file).report.results.slice(0, 9)).toEqual(readJson(whole).report.results.slice(0, 9));
  });

  it.each<[string, (lines: string[]) => string[]]>([
    ["line 3 is not a JSON object", (lines) => lines.with(2, lines[2].slice(0, -9))],
    ["line 7 is not a JSON object", (lines) => lines.with(6, lines[6].slice(1))],
    ["line 3 does not follow", (lines) => lines.toSpliced(2, 1)],
    ["line 8 does not follow", (lines) => [...lines, lines[6]]],
    ["not valid JSON", (lines) => lines.with(0, lines[0].slice(0, -9))],
    ["not a checkpoint", (lines) => lines.slice(1)],
    ["line 2 follows the end", (lines) => lines.with(0, lines[0].replace('"version":2', '"version":1'))],
    ["ended must be a list", (lines) => [...lines, '{"number":7}']],
  ])("is refused and left alone: %s", async (message, spoil) => {
    const file = write(`${message}.json`, withLines(spoil));
    const { code, stderr } = await run(file);
    expect([code, readFileSync(file, "utf8")]).toEqual([2, withLines(spoil)]);
    expect(stderr).toMatch(new RegExp(`Cannot resume from ".*"\\. .*${message}`));
    expect(stderr).not.toContain("secret");
  });

  it("becomes one document although no step is left to run", async () => {
    const file = write("finished.json", JSON.stringify({ ...readJson(whole), version: 2 }));
    expect(started((await run(file)).stdout)).toEqual([]);
    expect(readJson(file)).toEqual(readJson(whole));
  });

  it("is written anew if it is deleted during the run", async () => {
    const file = join(folder, "deleted.json");
    vi.stubEnv("DELETE", file);
    vi.stubEnv("COPY", file);
    await run(file);
    vi.unstubAllEnvs();
    expect(started((await run(`${file}.copy`)).stdout)).toEqual([10, 11, 12]);
  });

  it("fails the run if a line cannot be written, and can be resumed", async () => {
    const file = join(folder, "full.json");
    vi.spyOn(DurableFile.prototype, "append").mockRejectedValueOnce({ code: "ENOSPC" });
    const { code, stdout, stderr } = await run(file);
    expect([code, started(stdout).at(-1), stderr]).toEqual([1, 4, expect.stringContaining("the disk is full")]);
    expect(started((await run(file)).stdout)[0]).toBe(4);
  });

  it("gives its plan to eve validate and eve explain", async () => {
    const file = write("judged.json", crashed);
    expect((await eve(["validate", module, file])).stdout).toContain("The plan is valid");
    expect((await eve(["explain", module, "--plan", file])).code).toBe(0);
  });
});
