import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { eve, jsonLines, scratchFolder } from "./harness.js";
import { chainModule } from "./tasks.js";

const { folder, write } = scratchFolder();
const UNTIL_STOPPED = `await new Promise((_, reject) => run.signal.addEventListener("abort", reject));`;
const compensate = `run.progress("half");
  if (String(this.n) === process.env.STUCK) throw new Error("stuck");`;
const failing = write("failing.mjs", chainModule(3, { perform: `if (this.n === 3) throw Error("jam");`, compensate }));
const waiting = write("waiting.mjs", chainModule(3, { perform: `if (this.n === 3) ${UNTIL_STOPPED}`, compensate }));
const AT_THIRD_STEP = { interruptAt: "start    e4" };

function stepsWith(name: string, stdout: string): unknown[] {
  return jsonLines(stdout).flatMap(({ event, roles }) => (event === name ? [roles.n] : []));
}

afterEach(() => void vi.unstubAllEnvs());

describe("eve run --rollback", () => {
  it("logs each compensation and the outcome, and no output", async () => {
    const { code, stdout, stderr } = await eve(["run", failing, "--rollback"]);
    expect(stdout).toMatch(/undo +e4 Make\(2, 3\)\n.*undoing .*: half\n.*undone +e4/);
    expect(stdout).toMatch(/Failed after .*: 3 done, 1 failed\. Rolled back: 3 compensated\.\n$/);
    expect([code, stderr]).toEqual([1, expect.stringContaining("jam")]);
    expect(stdout + stderr).not.toContain("secret");
  });

  it("compensates nothing without the flag", async () => {
    const { stdout } = await eve(["run", failing]);
    expect(stdout).not.toMatch(/undo|Rolled/);
  });

  it("gives the events in JSON, and the outputs in the last line alone", async () => {
    vi.stubEnv("STUCK", "2");
    const { stdout } = await eve(["run", failing, "--rollback", "--json", "--retries", "1"]);
    const events = ["start", "retry", "success", "failure"].map((name) => stepsWith(`compensation:${name}`, stdout));
    expect(events).toEqual([[3, 2], [2], [3], [2]]);

    const withOutputs = jsonLines(stdout).filter((line) => JSON.stringify(line).includes("secret"));
    expect(withOutputs).toMatchObject([{ event: "finish", compensated: ["e4"], uncompensated: ["e3", "e2"] }]);
  });

  it("goes on with an incomplete rollback, even without the flag, and then refuses to go on", async () => {
    const argv = ["run", failing, "--checkpoint", join(folder, "incomplete.json")];
    vi.stubEnv("STUCK", "2");
    const first = await eve([...argv, "--rollback"]);
    expect(first.stdout).toMatch(/undo failed .*: stuck\n.*incomplete: 1 compensated, 2 uncompensated\.\n$/);
    expect((await eve(argv)).stdout).toContain("Resuming the rollback from");

    vi.unstubAllEnvs();
    const second = await eve([...argv, "--json"]);
    expect([stepsWith("step:start", second.stdout), stepsWith("compensation:start", second.stdout)]).toEqual([
      [],
      [2, 1],
    ]);

    const third = await eve([...argv, "--json"]);
    expect(jsonLines(third.stdout).map(({ event }) => event)).toEqual(["resume", "finish"]);
    expect(third.stderr).toMatch(/incomplete\.json" failed and has been rolled back.*delete the file/);
    expect([first.code, second.code, third.code]).toEqual([1, 1, 1]);
  });

  it("rolls back after Ctrl-C", async () => {
    const { code, stdout, stderr } = await eve(["run", waiting, "--rollback"], AT_THIRD_STEP);
    expect(stdout).toMatch(/Stopped after .* Rolled back: 3 compensated\.\n$/);
    expect([code, stderr]).toEqual([130, expect.stringMatching(/^Stopping the running steps, to roll back\..*\n$/)]);
  });

  it("says why a rollback after Ctrl-C is incomplete, and gives 130 only to the process that was interrupted", async () => {
    const argv = ["run", waiting, "--rollback", "--checkpoint", join(folder, "stopped.json")];
    vi.stubEnv("STUCK", "1");
    expect(await eve(argv, AT_THIRD_STEP)).toMatchObject({ code: 130, stderr: expect.stringContaining("stuck") });
    vi.unstubAllEnvs();
    expect((await eve(argv)).code).toBe(1);
    expect((await eve(argv)).stderr).toContain("was stopped and has been rolled back");
  });

  it("names the running compensations on a terminal, and is not stopped by Ctrl-C", async () => {
    vi.stubEnv("TERM", "xterm");
    const slowUndo = chainModule(1, {
      perform: `throw Error("jam");`,
      compensate: "await new Promise((resolve) => setTimeout(resolve, 250));",
    });
    const argv = ["run", write("slow-undo.mjs", slowUndo), "--rollback"];
    const { stdout, stderr } = await eve(argv, { isTTY: true, interruptAt: "rolling back:" });
    expect(stderr).toMatch(/rolling back: .* 0 undone, now e2 Make[^]*The rollback goes on/);
    expect(stdout).toContain("Rolled back: 1 compensated.");
  });

  it("writes a private page with the outputs and the compensations", async () => {
    const page = join(folder, "run.html");
    await eve(["run", failing, "--rollback", "--html", page]);
    expect(readFileSync(page, "utf8")).toMatch(
      /"outputs":\[\{"fact":"token\(1\)","value":"\\"secret.*?"compensation":"done"/,
    );
    expect(statSync(page).mode & 0o777).toBe(0o600);
  });
});
