import { describe, expect, it } from "vitest";
import { eve, jsonLines, scratchFolder } from "./harness.js";
import { LAMPS, jobsModule, lampsProblem } from "./tasks.js";

const { write } = scratchFolder();
const domain = write("domain.pddl", LAMPS);
const [lit, plugged] = [write("lit.pddl", lampsProblem("(lit a)")), write("plugged.pddl", lampsProblem("(plugged a)"))];

async function validate(problem: string, plan: string) {
  const argv = ["validate", domain, problem, write("plan", plan)];
  const [text, json] = [await eve(argv), await eve([...argv, "--json"])];
  expect(json.code).toBe(text.code);
  return { code: text.code, text: text.stdout, verdict: jsonLines(json.stdout)[0] };
}

/** A stored plan of independent chains of steps on the lamp `a`. The steps of the first are `s0-0`, `s0-1`, ... */
function chains(...lists: string[][]): string {
  const steps = lists.flatMap((types, chain) =>
    types.map((type, index) => ({ id: `s${chain}-${index}`, type, roles: { lamp: "a" } })),
  );
  const before = lists.flatMap((types, chain) =>
    types.slice(1).map((_, index) => [`s${chain}-${index}`, `s${chain}-${index + 1}`]),
  );
  return JSON.stringify({ format: "eve-plan", version: 1, steps, before });
}

describe("eve validate", () => {
  it("judges a plan for a module, even one in a checkpoint file", async () => {
    const [module, checkpoint] = [write("jobs.mjs", jobsModule()), write("checkpoint.json", "")];
    await eve(["run", module, "--checkpoint", checkpoint]);
    expect(await eve(["validate", module, checkpoint])).toMatchObject({
      code: 0,
      stdout: "The plan is valid, at cost 2.\n",
    });
    expect(await eve(["validate", module, write("half.plan", "(work a)")])).toMatchObject({
      code: 1,
      stdout: expect.stringContaining("done(b)"),
    });
  });

  it("says that a file is missing", async () => {
    expect(await eve(["validate", domain, lit])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("A file is missing"),
    });
  });

  it.each(["--json", "--format=ipc"])("accepts what eve plan prints with %s", async (flag) => {
    const { stdout } = await eve(["plan", domain, lit, flag, "--time-limit", "20"]);
    expect(await validate(lit, stdout)).toEqual({
      code: 0,
      text: "The plan is valid, at cost 2.\n",
      verdict: { valid: true, cost: 2, flaws: [], proved: true },
    });
  });

  it("names the first step that breaks, its condition and the destroyer", async () => {
    const { code, text, verdict } = await validate(lit, "(plug a)\n(unplug a)\n(light a)\n(light b)\n");
    expect(code).toBe(1);
    expect(text).toMatch(
      /^The plan is invalid\.\n.*e3 light\(a\) needs plugged\(a\), but e2 unplug\(a\) destroys.*\n$/,
    );
    expect(verdict).toMatchObject({ valid: false, flaws: [{ step: "e3", condition: "plugged(a)", destroyer: "e2" }] });
  });

  it("names a goal that a plan misses", async () => {
    const { code, verdict } = await validate(lit, "(plug a)\n");
    expect([code, verdict]).toMatchObject([1, { flaws: [{ step: "end", condition: "lit(a)" }] }]);
  });

  it("gives an order in which a partially ordered plan breaks", async () => {
    const { code, text, verdict } = await validate(lit, chains(["plug", "light"], ["unplug"]));
    expect([code, verdict]).toMatchObject([1, { order: ["s0-0", "s1-0", "s0-1"], flaws: [{ destroyer: "s1-0" }] }]);
    expect(text).toContain("An order that breaks: s0-0, s1-0, s0-1");
  });

  it("says so when only replaying every order shows a plan to be valid", async () => {
    const { code, text, verdict } = await validate(plugged, chains(["unplug", "plug"], ["unplug", "plug"]));
    expect([code, verdict]).toMatchObject([0, { valid: true, proved: false }]);
    expect(text).toContain("could not prove it, so every order was replayed");
  });

  it("does not call a plan wrong that it can neither prove nor refute", async () => {
    const { code, text, verdict } = await validate(plugged, chains(...Array<string[]>(20).fill(["unplug", "plug"])));
    expect([code, verdict]).toMatchObject([3, { valid: null }]);
    expect(text).toContain("neither proved nor refuted");
  });

  it("treats an unknown action as bad input, at its position", async () => {
    const { code, stderr } = await eve(["validate", domain, lit, write("typo.plan", "(plug a)\n(ligth a)\n")]);
    expect([code, stderr]).toEqual([2, expect.stringMatching(/typo\.plan:2:\d+: .*"light"/)]);
  });
});
