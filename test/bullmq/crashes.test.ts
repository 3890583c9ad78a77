import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { ROOT } from "../docs/pages.js";
import { randomSource } from "../oracle/random-task.js";
import { findProgram } from "../programs.js";
import { kill, startRedis } from "./redis.js";

const REDIS = findProgram("the tests of crashing workers", "redis-server");

describe.runIf(REDIS)("with worker processes", () => {
  const children: ChildProcess[] = [];
  let [url, folder] = ["", ""];
  const start = (script: string, args: string[], env = {}) => {
    const options = { cwd: ROOT, env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "inherit"] };
    children.push(spawn(process.execPath, ["--import", "tsx", script, ...args], options));
    return children.at(-1)!;
  };
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "eve-crashes-"));
    const redis = await startRedis(REDIS);
    children.push(redis.server);
    url = redis.url;
  });
  afterAll(async () => {
    await Promise.all(children.map(kill));
    rmSync(folder, { recursive: true, force: true });
  });

  it("1000 steps run once each and in order, though a worker and the coordinator are killed", async () => {
    const { below } = randomSource(1);
    const numbers = [...Array(1000).keys()];
    const pairs = numbers.slice(20).flatMap((n) => [
      [n - 20, n],
      [n - 1 - below(19), n],
    ]);
    const steps = numbers.map((n) => ({ id: `s${n}`, type: "Step", roles: { n } }));
    const before = pairs.map((pair) => pair.map((n) => `s${n}`));
    writeFileSync(join(folder, "plan"), JSON.stringify({ format: "eve-plan", version: 1, steps, before }));
    const node = (job: string) => start("test/bullmq/crashing-node.ts", [job, url, folder]);
    await Promise.all([1, 2, 3].map(() => once(node("worker").stdout, "data")));

    expect(await once(node("coordinator"), "exit")).toEqual([null, "SIGKILL"]);
    const report = JSON.parse(await text(node("coordinator").stdout));
    expect([report.status, new Set(report.done).size]).toEqual(["succeeded", 1000]);

    const log = readFileSync(join(folder, "log"), "utf8")
      .trim()
      .split("\n")
      .map((line) => line.split(" "));
    const stepsIn = (kind: string) =>
      log
        .filter(([it]) => it === kind)
        .map(([, n]) => Number(n))
        .sort((a, b) => a - b);
    expect(stepsIn("end")).toEqual(numbers);
    expect(stepsIn("start")).toEqual(numbers.toSpliced(300, 0, 300));
    expect(log.filter(([kind, n, , key]) => kind === "start" && key !== `${report.run}/s${n}`)).toEqual([]);
    expect(new Set(log.map(([, , pid]) => pid)).size).toBe(3);
    const line = (kind: string, step: number) => log.findIndex(([it, n]) => it === kind && Number(n) === step);
    expect(pairs.filter(([first, second]) => line("end", first) > line("start", second))).toEqual([]);
  }, 180_000);

  it("a process ends by itself after its Redis has died", async () => {
    expect(await text(start("test/bullmq/outage-node.ts", [REDIS]).stdout)).toBe("unreachable\n");
  });

  it("the distributed release pipeline writes its files", async () => {
    const env = { RELEASE_FOLDER: join(folder, "release") };
    const worker = start("domains/release-distributed.ts", ["worker", url], env);
    const run = start("domains/release-distributed.ts", ["run", url], env);
    expect(await text(run.stdout)).toContain("succeeded");
    expect(readdirSync(env.RELEASE_FOLDER)).toHaveLength(10);
    expect(await Promise.all([once(worker, "exit"), worker.kill("SIGTERM")])).toEqual([[0, null], true]);
  });
});
