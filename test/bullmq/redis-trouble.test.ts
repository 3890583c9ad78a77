import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { EveCreate, UrPlan } from "eve-planner";
import { executeRemotely, startWorker } from "eve-planner/bullmq";
import { Redis } from "ioredis";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Rig } from "../execution/rig.js";
import { findProgram } from "../programs.js";
import { action, failure, until, useRedis } from "./fixture.js";
import { freePort, kill, startRedis } from "./redis.js";

const REDIS = findProgram("the tests of trouble with Redis", "redis-server");

describe.runIf(REDIS)("with a Redis that is", () => {
  const redis = useRedis(REDIS);
  const refuseWrites = (isOn) => redis.admin.config("SET", "min-replicas-to-write", isOn ? "1" : "0");

  it("refusing writes, a run fails and its worker outlasts it", async () => {
    const [rig, onError] = [new Rig(), vi.fn()];
    const settings = { redis: redis.url, redisTimeout: 300 };
    await redis.serve([rig.action("Hold"), action("Quick")], { ...settings, onError });
    const run = failure(executeRemotely(rig.action("Hold"), settings));
    await until(() => expect(rig.started).toHaveLength(1));
    await refuseWrites(true);
    const { cause, message } = await run;
    expect(cause).toMatchObject({ code: "unreachable", message: expect.stringContaining("NOREPLICAS") });
    expect(message).toContain("may still run");
    await expect(executeRemotely(action("Quick"), settings)).rejects.toThrow(/refuses a command \(NOREPLICAS/);
    await until(() => expect(onError).toHaveBeenCalled());

    await refuseWrites(false);
    await rig.end("Hold");
    expect((await executeRemotely(action("Quick"), { redis: redis.url })).status).toBe("succeeded");
  });

  it("full, nothing starts", async () => {
    await redis.admin.config("SET", "maxmemory", "1");
    await expect(redis.serve([action("a")])).rejects.toThrow(/OOM/);
  });

  it("silent on its old connections, a worker makes new ones", async () => {
    const relay = await redis.relay();
    await redis.serve([action("Step")], { redis: relay.url, redisTimeout: 300 });
    await executeRemotely(action("Step"), { redis: redis.url });
    relay.silence();
    expect((await executeRemotely(action("Step"), { redis: redis.url })).status).toBe("succeeded");
  });

  it("back after an outage, a stop withdraws the step that waits for its retry", async () => {
    const [relay, queue, step] = [await redis.relay(), redis.queue("type.Charge"), EveCreate(action("Charge"))];
    const retried = new Promise((resolve) => step.once("step:retry", resolve));
    const policy = { retries: 1, retryDelay: 60_000 };
    const run = failure(executeRemotely(step, { redis: relay.url, redisTimeout: 300, policy }));
    await until(async () => expect(await queue.count()).toBe(1));
    relay.cut();
    await retried;
    await redis.admin.config("RESETSTAT");
    relay.mend();
    // The second probe shows that the first was answered.
    await until(async () => expect(await redis.admin.info("commandstats")).toMatch(/cmdstat_set:calls=([3-9]|\d\d)/));
    void step.executeStop();
    expect((await run).code).toBe("execution-stopped");
    expect(await queue.count()).toBe(0);
  });

  it("closed to channels, a stop still reaches its step and waits for it", async () => {
    const [url, rig, onError] = [await redis.user("~*", "+@all", "resetchannels"), new Rig(), vi.fn()];
    const step = rig.action("Hold");
    await redis.serve([step], { redis: url, onError });
    const run = failure(executeRemotely(step, { redis: url }));
    await until(() => expect(rig.started).toHaveLength(1));
    void step.executeStop();
    await until(() => expect(rig.signal("Hold").aborted).toBe(true));
    await rig.end("Hold");
    expect((await run).report.done).toEqual(["e1"]);
    expect(onError.mock.calls[0][0].message).toContain("NOPERM");
  });

  it.each(["-xread", "-xrevrange", "-client"])("closed to events by %s, a run says so", async (rule) => {
    const { cause } = await failure(executeRemotely(action("a"), { redis: await redis.user("~*", "+@all", rule) }));
    expect(cause).toMatchObject({ code: "unreachable", message: expect.stringContaining("NOPERM") });
    expect(await redis.queue("type.a").count()).toBe(0);
  });

  it("closed to INFO, which BullMQ needs, a worker does not start", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    onTestFinished(() => warn.mockRestore());
    const url = await redis.user("~*", "&*", "+@all", "-info");
    await expect(redis.serve([action("a")], { redis: url })).rejects.toThrow(/NOPERM/);
  });

  it("a cluster, a prefix needs a hash tag whose slot the node holds", async () => {
    const folder = mkdtempSync(join(tmpdir(), "eve-cluster-"));
    const flags = ["--cluster-enabled", "yes", "--cluster-port", `${await freePort()}`, "--dir", folder];
    const { url, server } = await startRedis(REDIS, ...flags);
    const admin = new Redis(url);
    onTestFinished(async () => {
      admin.disconnect();
      await kill(server);
      rmSync(folder, { recursive: true });
    });
    await admin.call("CLUSTER", "ADDSLOTS", ...Array(16_384).keys());
    await until(async () => expect(await admin.call("CLUSTER", "INFO")).toContain("cluster_state:ok"));

    const refusal = { code: "unsupported", message: expect.stringContaining("hash tag") };
    await expect(startWorker({ redis: url, actions: [action("a")] })).rejects.toMatchObject(refusal);
    await expect(executeRemotely(action("a"), { redis: url })).rejects.toMatchObject(refusal);
    const worker = await redis.serve([action("a")], { redis: url, prefix: "{eve}" });
    expect((await executeRemotely(action("a"), { redis: url, prefix: "{eve}" })).status).toBe("succeeded");
    await worker.close();
  });
});

describe.runIf(REDIS)("a remote run", () => {
  const redis = useRedis(REDIS);

  it.each(["my app", "équipe"])("hears of progress under the prefix %j", async (prefix) => {
    const [step, heard] = [action("Step", ({ progress }) => progress("half")), vi.fn()];
    await redis.serve([step], { prefix });
    await executeRemotely(step.on("step:progress", heard), { redis: redis.url, prefix });
    expect(heard).toHaveBeenCalledOnce();
  });

  it("leaves no job or event in Redis for ever", async () => {
    const worker = await redis.serve([action("Step")]);
    await executeRemotely(action("Step"), { redis: redis.url, keepResults: 60_000 });
    await worker.close();
    const keys = [...(await redis.admin.keys("*step-*")), "eve:type.Step:events"];
    expect(keys).toHaveLength(4);
    for (const key of keys) expect([key, (await redis.admin.ttl(key)) > 0]).toEqual([key, true]);
  });

  it("learns in one sweep of all the steps whose events it has missed", async () => {
    vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
    onTestFinished(() => void vi.useRealTimers());
    const [plan, queue] = [new UrPlan(), redis.queue("type.Step")];
    const Step = action("Step");
    for (let count = 0; count < 350; count++) plan.addEvent(EveCreate(Step));
    const run = executeRemotely(plan, { redis: redis.url });
    // `until` would move the clock.
    while ((await queue.count()) < 350) await sleep(10);
    for (const { id } of await queue.getJobs()) {
      await redis.admin.hset(queue.toKey(id), { finishedOn: 1, returnvalue: '{"done":true}' });
    }
    vi.advanceTimersByTime(1000);
    expect((await run).done).toHaveLength(350);
  });

  it("stops a step that its worker was given again, after the first delivery has ended", async () => {
    const [signals, queue] = [[], redis.queue("type.Slow")];
    const step = action("Slow", async ({ signal }) => {
      signals.push(signal);
      await until(() => expect(signals).toHaveLength(2));
      await sleep(60_000, undefined, { signal });
    });
    await redis.serve([step], { concurrency: 2, stallTimeout: 300 });
    const run = failure(executeRemotely(step, { redis: redis.url }));
    await until(() => expect(signals).toHaveLength(1));
    const [job] = await queue.getActive();
    await redis.admin.del(`${queue.toKey(job.id)}:lock`);
    await until(() => expect(signals.map(({ aborted }) => aborted)).toEqual([true, false]));
    // The second delivery keeps its lock, and so there is no third.
    await sleep(1000);
    void step.executeStop();
    expect((await run).code).toBe("execution-stopped");
    expect(signals.map(({ aborted }) => aborted)).toEqual([true, true]);
  });
});
