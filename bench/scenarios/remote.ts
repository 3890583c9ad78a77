import { fork } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { EveCreate, UrAction, UrPlan } from "eve-planner";
import { executeRemotely, startWorker } from "eve-planner/bullmq";
import { kill, startRedis } from "../../test/bullmq/redis.js";
import { findProgram } from "../../test/programs.js";
import { printTable, warmMedian } from "./measure.js";

const [STEPS, WORKERS, RUNS] = [2000, 3, 3];
const Step = EveCreate(UrAction).setId("Step");

function chains(width: number): UrPlan {
  const plan = new UrPlan();
  const ids = Array.from({ length: STEPS }, () => plan.addEvent(Step));
  ids.slice(width).forEach((id, index) => plan.setBefore(ids[index]!, id));
  return plan;
}

export async function run(): Promise<void> {
  const program = findProgram("the benchmark of remote steps", "redis-server");
  if (!program) return;
  const { url: redis, server } = await startRedis(program);
  const workers = Array.from({ length: WORKERS }, () => fork(fileURLToPath(import.meta.url), ["worker", redis]));
  try {
    await Promise.all(workers.map((worker) => once(worker, "message")));
    const rows = [];
    for (const [name, width] of Object.entries({ "one chain": 1, "100 chains": 100, unordered: STEPS })) {
      const plan = chains(width);
      rows.push([name, Math.round((1000 * STEPS) / (await warmMedian(RUNS, () => executeRemotely(plan, { redis }))))]);
    }
    printTable(`${STEPS} steps on ${WORKERS} worker processes`, ["Shape", "Steps a second"], rows);
  } finally {
    await Promise.all([...workers, server].map(kill));
  }
}

if (process.send && process.argv[2] === "worker") {
  await startWorker({ redis: process.argv[3]!, actions: [Step], concurrency: 50 });
  process.send("ready");
}
