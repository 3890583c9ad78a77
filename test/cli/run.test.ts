import { afterEach, describe, expect, it, vi } from "vitest";
import { eve, jsonLines, scratchFolder } from "./harness.js";
import { WAIT_FOR_SIGNAL, jobsModule } from "./tasks.js";

const { write } = scratchFolder();
const logging = write("logging.mjs", jobsModule(`console.log("working on", this.job);`));
const waiting = write("waiting.mjs", jobsModule(WAIT_FOR_SIGNAL));
const RUN = ["run", "--time-limit", "20"];
const eventsOf = (stdout: string) => jsonLines(stdout).map(({ event }) => event);

afterEach(() => void vi.unstubAllEnvs());

describe("eve run", () => {
  it("prints the plan, each step with what it logs, and the outcome", async () => {
    const { code, stdout, stderr } = await eve([...RUN, logging]);
    expect(stdout).toMatch(/2 steps[^]*start +e\d Work\(a\)\nworking on a\n[^]*Succeeded after .*: 2 done\.\n$/);
    expect([code, stderr]).toEqual([0, ""]);
  });

  it("prints one event a line, and nothing else, with --json", async () => {
    const { stdout, stderr } = await eve([...RUN, logging, "--json"]);
    expect(eventsOf(stdout)).toEqual(["plan", "step:start", "step:start", "step:success", "step:success", "finish"]);
    expect(jsonLines(stdout)).toContainEqual(expect.objectContaining({ type: "Work", roles: { job: "a" } }));
    expect(stderr).toContain("working on a");
  });

  it("bounds the steps that run at once", async () => {
    const { stdout } = await eve([...RUN, logging, "--json", "--concurrency", "1"]);
    expect(eventsOf(stdout)).toEqual(["plan", "step:start", "step:success", "step:start", "step:success", "finish"]);
  });

  it("stops the other steps when one fails, and points at the line that threw", async () => {
    const failing = write(
      "failing.mjs",
      jobsModule(`if (this.job === "a") throw new Error("jam\\x1b"); ${WAIT_FOR_SIGNAL}`),
    );
    const { code, stdout, stderr } = await eve([...RUN, failing, "--json"]);
    expect(code).toBe(1);
    expect(jsonLines(stdout).slice(-3)).toMatchObject([
      { event: "step:failure", error: "jam\x1b" },
      { event: "step:stop" },
      { event: "finish", status: "failed" },
    ]);
    expect(stderr).toMatch(/failing\.mjs:8:\d+: Step e\d Work\(a\) failed: jam\\u001b\n/);
  });

  it("runs nothing when there is no plan", async () => {
    const hopeless = write("hopeless.mjs", jobsModule().replace("facts: jobs", "facts: []"));
    const { code, stdout } = await eve([...RUN, hopeless, "--json"]);
    expect([code, ...jsonLines(stdout)]).toMatchObject([1, { event: "plan", status: "unsolvable" }]);
  });

  it("names the running steps on a terminal, and stops them on Ctrl-C", async () => {
    vi.stubEnv("TERM", "xterm");
    const { code, stdout, stderr } = await eve([...RUN, waiting], { isTTY: true, interruptAt: "running:" });
    expect(code).toBe(130);
    expect(stderr).toMatch(/running: .* 0 of 2 .*Work\(a\)/);
    expect(stdout).toMatch(/Stopped after .*: 0 done, 2 stopped\.\n$/);
  });

  it("finishes the run when the reader has gone", async () => {
    const { code, stderr } = await eve([...RUN, logging, "--json"], { stdoutError: "EPIPE" });
    expect([code, stderr.match(/working/g)?.length]).toEqual([0, 2]);
  });
});
