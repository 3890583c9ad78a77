import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { eve, scratchFolder } from "./harness.js";
import { LAMPS, jobsModule, lampsProblem } from "./tasks.js";

const { folder, write } = scratchFolder();
let count = 0;
const task = (goal: string) => [write("lamps.pddl", LAMPS), write(`room${count++}.pddl`, lampsProblem(goal))];

describe("eve explain", () => {
  it("accounts for each step and ordering, or for the one that is asked about", async () => {
    const lit = task("(lit a)");
    const link = "e1 plug(a) gives plugged(a), which e2 light(a) needs.";
    expect((await eve(["explain", ...lit])).stdout).toContain(`Orderings\n  e1 before e2:\n    ${link}`);
    expect(await eve(["explain", ...lit, "--step", "e1", "--before", "e2"])).toEqual({
      code: 0,
      stdout: `${link}\n`,
      stderr: "",
    });
    const { chain } = JSON.parse((await eve(["explain", ...lit, "--step", "e1", "--json"])).stdout);
    expect(chain.map(({ condition }) => condition)).toEqual(["plugged(a)", "lit(a)"]);
    expect(await eve(["explain", ...lit, "--step", "e9"])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no step "e9"'),
    });
    expect((await eve(["explain", ...lit, "--before", "e2"])).code).toBe(2);
  });

  it("takes a plan from a file, and says what is not proved of it", async () => {
    const { stdout, stderr } = await eve([
      "explain",
      ...task("(lit a)"),
      "--plan",
      write("plan", "(plug b)\n(light a)"),
    ]);
    expect(stdout).toContain("No goal is known to rest on e1 plug(b).");
    expect(stderr).toContain("Not proved: Step e2 light(a) needs plugged(a)");
  });

  it("says why there is no plan", async () => {
    const { code, stdout } = await eve(["explain", ...task("(lit c)"), "--json"]);
    expect([code, JSON.parse(stdout)]).toMatchObject([
      1,
      { kind: "unreachable", goal: "lit(c)", condition: "wired(c)" },
    ]);
    const both = await eve(["explain", ...task("(and (lit b) (plugged a) (not (plugged a)))"), "--json"]);
    expect(JSON.parse(both.stdout)).toMatchObject({ kind: "conflict", goals: ["plugged(a)", "not(plugged(a))"] });
    expect((await eve(["explain", ...task("(lit a)"), "--time-limit", "0"])).code).toBe(3);
  });
});

describe("a drawing from the command line", () => {
  it("has lanes by a role of the domain, and holds one plan", async () => {
    const lit = task("(and (lit a) (lit b))");
    const { stdout } = await eve(["plan", ...lit, "--format", "svg", "--agent-role", "truck,?lamp"]);
    expect([...stdout.matchAll(/class="lane".*>(\w)</g)].map((it) => it[1])).toEqual(["a", "b"]);
    await eve(["plan", ...lit, "-o", join(folder, "plan.html")]);
    expect(readFileSync(join(folder, "plan.html"), "utf8")).toContain("gives plugged(a)");
    expect((await eve(["plan", ...lit, "--format", "svg", "--agent-role", "lmap"])).stderr).toContain(
      'Did you mean "lamp"',
    );
    expect((await eve(["plan", ...lit, "--format", "html", "--count", "2"])).code).toBe(2);
  });

  it("shows a run, also one that failed", async () => {
    const page = join(folder, "run.html");
    const { code } = await eve([
      "run",
      write("jobs.mjs", jobsModule('if (this.job === "b") throw new Error("No.");')),
      "--html",
      page,
    ]);
    expect([code, readFileSync(page, "utf8").includes('"outcome":"failed"')]).toEqual([1, true]);
  });
});
