import { Queue } from "bullmq";
import { EveCreate, UrAction } from "eve-planner";
import { startWorker } from "eve-planner/bullmq";
import { Redis } from "ioredis";
import { afterEach, beforeEach, expect, vi } from "vitest";
import { kill, startRedis, startRelay } from "./redis.js";

export const until = (check) => vi.waitFor(check, { timeout: 20_000, interval: 10 });
export const action = (name, execution = () => {}) => EveCreate(UrAction).setId(name).setExecution(execution);
export const failure = (run) =>
  run.then(
    () => expect.unreachable("It succeeded."),
    (error) => error,
  );

/** Gives each test a Redis of its own, which it may reconfigure, and ends all that the test has started. */
export function useRedis(program: string) {
  const cleanups = [];
  const fixture = {
    url: "",
    admin: undefined as unknown as Redis,
    async serve(actions, more = {}) {
      const worker = await startWorker({ redis: fixture.url, actions, ...more });
      cleanups.push(() => worker.close());
      return worker;
    },
    async relay() {
      const relay = await startRelay(fixture.url);
      cleanups.push(() => relay.close());
      return relay;
    },
    queue(name) {
      const queue = new Queue(name, { connection: fixture.admin, prefix: "eve" });
      cleanups.push(() => queue.close());
      return queue;
    },
    /** The URL for a new user with these rights. */
    async user(...rules) {
      await fixture.admin.call("ACL", "SETUSER", "limited", "on", ">word", ...rules);
      return fixture.url.replace("//", "//limited:word@");
    },
  };
  beforeEach(async () => {
    const { url, server } = await startRedis(program);
    fixture.url = url;
    fixture.admin = new Redis(url, { maxRetriesPerRequest: null });
    cleanups.push(
      () => kill(server),
      () => fixture.admin.disconnect(),
    );
  });
  afterEach(async () => {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  });
  return fixture;
}
