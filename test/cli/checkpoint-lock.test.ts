import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, renameSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { lockFile } from "../../src/cli/checkpoint/file-lock.js";
import { buildExecutable, forExecutable } from "./executable.js";
import { eve, scratchFolder } from "./harness.js";
import { jobsModule } from "./tasks.js";

const { folder, write } = scratchFolder();
const start = buildExecutable(folder);
const quick = write("quick.mjs", jobsModule("", ["a"]));
const UNTIL_INPUT_ENDS = `await new Promise((resolve) => process.stdin.on("end", resolve).resume());`;
const waiting = write("waiting.mjs", forExecutable(jobsModule(UNTIL_INPUT_ENDS, ["a"])));
const run = (file: string) => eve(["run", quick, "--checkpoint", file]);
const startWaiting = (file: string) => start(["run", waiting, "--json", "--checkpoint", file]);

async function leaveStaleLock(file: string): Promise<void> {
  const holder = startWaiting(file);
  expect(await holder.prints("step:start")).toBe(true);
  holder.child.kill("SIGKILL");
  await holder.outcome;
  expect(existsSync(`${file}.eve-lock`)).toBe(true);
}

describe("the lock on a checkpoint", () => {
  it("refuses a second run by any path, and leaves nothing behind", async () => {
    const file = write(`${"long".repeat(40)}/run.json`, "");
    symlinkSync(file, join(folder, "file-link"));
    symlinkSync(dirname(file), join(folder, "folder-link"));
    const holder = startWaiting(file);
    await holder.prints("step:start");

    for (const path of [file, join(folder, "file-link"), join(folder, "folder-link/run.json")]) {
      const stderr = expect.stringContaining(`"${path}" is in use by another eve run (process ${holder.child.pid})`);
      expect(await run(path)).toEqual({ code: 2, stdout: "", stderr });
    }
    holder.child.stdin.end();
    expect((await holder.outcome).code).toBe(0);
    expect(readdirSync(dirname(file))).toEqual(["run.json"]);
  });

  it("is taken from a killed process by exactly one of several runs", async () => {
    const file = write("race/run.json", "");
    await leaveStaleLock(file);
    const rivals = Array.from({ length: 4 }, () => startWaiting(file));
    const started = await Promise.all(rivals.map((rival) => rival.prints("step:start")));
    rivals[started.indexOf(true)].child.stdin.end();

    expect(started.filter(Boolean)).toHaveLength(1);
    const outcomes = await Promise.all(rivals.map((rival) => rival.outcome));
    expect(outcomes.map(({ code }) => code).sort()).toEqual([0, 2, 2, 2]);
    expect(readdirSync(dirname(file))).toEqual(["run.json"]);
  });

  it("has one winner when all have seen the stale lock before any removes it", async () => {
    const file = write("interleaved/run.json", "");
    await leaveStaleLock(file);
    const results = await Promise.allSettled(Array.from({ length: 8 }, () => lockFile(file)));
    const releases = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
    for (const release of releases) release();
    expect(releases).toHaveLength(1);
  });

  it.runIf(process.platform === "linux")("is stale although another process has the holder's id", async () => {
    const file = write("reused/run.json", "");
    await leaveStaleLock(file);
    const lock = `${file}.eve-lock`;
    const [entry] = readdirSync(lock);
    renameSync(join(lock, entry), join(lock, entry.replace(/^\d+/, String(process.pid))));
    expect((await run(file)).code).toBe(0);
  });

  it("goes by the process id where the holder could make no socket", async () => {
    const endedId = spawnSync(process.execPath, ["--version"]).pid;
    write(`ended.json.eve-lock/${endedId}-0123456789abcdef`, "");
    write(`alive.json.eve-lock/${process.pid}-0123456789abcdef`, "");
    expect((await run(join(folder, "ended.json"))).code).toBe(0);
    expect((await run(join(folder, "alive.json"))).stderr).toContain("is in use");
  });

  it("takes an empty lock, and removes nothing that it did not make", async () => {
    mkdirSync(join(folder, "empty.json.eve-lock"));
    expect((await run(join(folder, "empty.json"))).code).toBe(0);

    const strangers = [write("first.json.eve-lock", "mine"), write("second.json.eve-lock/notes", "mine")];
    for (const name of ["first.json", "second.json"]) {
      expect((await run(join(folder, name))).stderr).toContain("is in the place of its lock");
    }
    expect(strangers.every(existsSync)).toBe(true);
  });

  it("is released when the module cannot be loaded", async () => {
    const file = write("unloaded/run.json", "");
    expect((await eve(["run", join(folder, "missing.mjs"), "--checkpoint", file])).code).toBe(2);
    expect(readdirSync(dirname(file))).toEqual(["run.json"]);
  });
});
