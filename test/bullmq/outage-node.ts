/* A process whose Redis dies under a worker and a run. Once both have given up, nothing may keep it alive. */
import { setTimeout as sleep } from "node:timers/promises";
import { EveCreate, UrAction } from "eve-planner";
import { executeRemotely, startWorker } from "eve-planner/bullmq";
import { kill, startRedis } from "./redis.js";

const { url: redis, server } = await startRedis(process.argv[2]);
const [Served, Unserved] = ["Served", "Unserved"].map((name) => EveCreate(UrAction).setId(name));
const worker = await startWorker({ redis, redisTimeout: 700, actions: [Served] });
const run = executeRemotely(Unserved, { redis, redisTimeout: 700 }).catch((error) => error.cause ?? error);
await sleep(400);
await kill(server);
await sleep(100);
await worker.close();
console.log((await run).code);
