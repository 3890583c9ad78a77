import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { open, type FileHandle } from "node:fs/promises";
import { join } from "node:path";
import { afterEach, describe, expect, it, vi } from "vitest";
import { eve, scratchFolder } from "./harness.js";
import { jobsModule } from "./tasks.js";

const { folder, write } = scratchFolder();
const module = write("task.mjs", jobsModule("", ["a"]));
const run = (file: string, ...more: string[]) => eve(["run", module, "--checkpoint", file, ...more]);
const modeOf = (file: string) => fs.statSync(file).mode & 0o777;

afterEach(() => void vi.restoreAllMocks());

/** Gives a list that fills with what is flushed. */
async function watchFlushes(): Promise<string[]> {
  const handle = await open(module);
  await handle.close();
  const flushed: string[] = [];
  vi.spyOn(Object.getPrototypeOf(handle) as FileHandle, "sync").mockImplementation(async function (this: FileHandle) {
    flushed.push((await this.stat()).isDirectory() ? "folder" : "file");
  });
  return flushed;
}

describe("the checkpoint file", () => {
  it.each(["600", "640", "666", "400"])("keeps the mode %s", async (mode) => {
    const file = write(`${mode}.json`, "");
    fs.chmodSync(file, mode);
    expect((await run(file)).code).toBe(0);
    expect(modeOf(file).toString(8)).toBe(mode);
  });

  it.runIf(process.getuid?.() === 0)("keeps its owner and group", async () => {
    const file = write("owned.json", "");
    fs.chownSync(file, 1234, 5678);
    expect((await run(file)).code).toBe(0);
    expect(fs.statSync(file)).toMatchObject({ uid: 1234, gid: 5678 });
  });

  it("is private when it is new, even after a crash has left a public draft", async () => {
    const file = join(folder, "new.json");
    fs.chmodSync(write("new.json.eve-draft", "left over"), 0o666);
    await run(file);
    expect([modeOf(file), fs.existsSync(`${file}.eve-draft`)]).toEqual([0o600, false]);
  });

  it("is written where its symbolic links lead, even if nothing is there yet", async () => {
    fs.mkdirSync(join(folder, "deep/inner"), { recursive: true });
    fs.symlinkSync("deep/inner", join(folder, "shortcut"));
    fs.symlinkSync("shortcut/../target.json", join(folder, "second-link"));
    const link = join(folder, "first-link");
    fs.symlinkSync("second-link", link);

    await run(link);
    expect(fs.readFileSync(join(folder, "deep/target.json"), "utf8")).toContain("eve-checkpoint");
    expect((await run(link)).stdout).toContain("Resuming");
    expect(fs.readlinkSync(link)).toBe("second-link");
  });

  it("is flushed with its folder after each write, and before it is resumed", async () => {
    const flushed = await watchFlushes();
    await run(join(folder, "flushed.json"));
    expect(flushed.splice(0, 4)).toEqual(["file", "folder", "file", "folder"]);
    flushed.length = 0;
    await run(join(folder, "flushed.json"));
    expect(flushed.slice(0, 2)).toEqual(["file", "folder"]);
  });

  it.each<[string, (path: string) => unknown]>([
    ["a folder", (path) => fs.mkdirSync(path)],
    ["a pipe", (path) => execFileSync("mkfifo", [path])],
    ["a loop", (path) => fs.symlinkSync(path, path)],
    ["another hard link", (path) => fs.linkSync(write("linked.json", ""), path)],
    ["no such file or folder", (path) => fs.symlinkSync("missing/run.json", path)],
  ])("is refused before any step runs: %s", async (reason, make) => {
    const path = join(folder, reason);
    make(path);
    const stderr = expect.stringMatching(new RegExp(`Cannot write ".*": .*${reason}`));
    expect(await run(path)).toEqual({ code: 2, stdout: "", stderr });
  });

  it("cannot be the page as well", async () => {
    const file = join(folder, "both");
    expect((await run(file, "--html", file)).stderr).toContain("it is the checkpoint");
  });
});
