import { truncateSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { eve, scratchFolder } from "./harness.js";
import { LAMPS, jobsModule, lampsProblem } from "./tasks.js";

const { folder, write } = scratchFolder();
const domain = write("domain.pddl", LAMPS);
const problem = write("problem.pddl", lampsProblem("(lit a)"));

async function refusalOf(...argv: string[]): Promise<string> {
  const { code, stdout, stderr } = await eve(argv);
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(stderr).not.toContain("\x1b");
  return stderr;
}

describe("usage", () => {
  it("prints the help and the version on stdout", async () => {
    const [help, version] = [await eve(["--help"]), await eve(["--version"])];
    expect([help.code, help.stdout]).toEqual([0, expect.stringMatching(/plan[^]*run[^]*validate[^]*Exit codes/)]);
    expect([version.code, version.stdout]).toEqual([0, expect.stringMatching(/^\d+\.\d+\.\d+\n$/)]);
  });

  it.each([
    [[], "Usage: eve"],
    [["plna"], "Did you mean plan?"],
    [["\x1b[2J"], "unknown command"],
    [["plan"], "missing required argument"],
    [["plan", "a", "b", "c"], "too many arguments"],
    [["plan", "a", "--strategy", "best"], "auto, abductive"],
    [["plan", "a", "--format", "png"], "mermaid"],
    [["plan", "a", "--format", "dot", "--json"], "cannot be used with"],
    [["plan", "a", "--time-limit", "10s"], "without a unit"],
    [["plan", "a", "--memory-limit", "-1"], "zero or more"],
    [["plan", "a", "--count", "0"], "1 or more"],
    [["run", "a", "--concurrency", "1.5"], "whole number"],
  ])("refuses %j", async (argv, message) => {
    expect(await refusalOf(...argv)).toContain(message);
  });
});

describe("a file", () => {
  it("that is missing is named, with the likeliest neighbour", async () => {
    expect(await refusalOf("plan", domain, join(folder, "problme.pddl"))).toContain(`Did you mean "${problem}"?`);
    expect(await refusalOf("run", "no\x1b[2Jsuch.mjs")).toContain("no such file");
  });

  it("that is a folder is refused", async () => {
    expect(await refusalOf("validate", domain, problem, folder)).toContain("is a folder");
    expect(await refusalOf("plan", folder)).toContain("is a folder");
  });

  it("that is too large is refused by its size", async () => {
    const huge = write("huge.pddl", "");
    truncateSync(huge, 2 ** 30);
    expect(await refusalOf("plan", domain, huge)).toMatch(/larger than the limit of \d+ MiB/);
  });

  it("with a mistake is shown at that line", async () => {
    const typo = write("typo.pddl", lampsProblem("\n(litt a)"));
    expect(await refusalOf("plan", domain, typo)).toMatch(/typo\.pddl:2:\d+: .*"lit".*\n {2}\(litt a\).*\n +\^/);
  });

  it("that is sloppy is read, with a positioned warning on stderr", async () => {
    const sloppy = write("sloppy.pddl", lampsProblem("(lit a)").replace("(:domain lamps)", "(:domain other)"));
    const { code, stderr } = await eve(["plan", domain, sloppy, "--time-limit", "20"]);
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^\S*sloppy\.pddl:1:\d+: warning: /)]);
  });

  it("of PDDL is not taken for a module", async () => {
    expect(await refusalOf("plan", domain)).toContain("eve plan DOMAIN PROBLEM");
  });
});

describe("a module", () => {
  it.each([
    ["no-default", "export const actions = [];", /has no default export/],
    ["function", "export default function task() {}", /is the function task/],
    ["misspelt", "export default { actions: [], facts: [], goal: [] };", /no "goals"\. Is "goal"/],
    ["no-list", "export default { actions: 1, facts: [], goals: [] };", /"actions" .* must be a list, not 1/],
    ["no-action", "export default { actions: [1], facts: [], goals: [] };", /needs an action/],
    ["no-fact", "export default { actions: [], facts: ['on(a)'], goals: [] };", /on\(a\)/],
    ["throwing", "\nthrow new Error('no\\x1b[2J');", /throwing\.mjs:2:\d+: no\\u001b\[2J\n {2}throw/],
    ["throwing-null", "throw null;", /It threw null/],
    ["bad-method", jobsModule().replace("[due(job)]", "[dew(job)]"), /bad-method\.mjs:5:\d+: dew is not defined/],
  ])("is refused with the cause: %s", async (name, source, message) => {
    expect(await refusalOf("plan", write(`${name}.mjs`, source))).toMatch(message);
  });
});
