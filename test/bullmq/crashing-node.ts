/* A worker or the coordinator of a plan of 1000 steps, as a process. All of them append to one log. */
import { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { EveCreate, UrAction, UrPlan } from "eve-planner";
import { executeRemotely, startWorker } from "eve-planner/bullmq";

const [job, redis, folder] = process.argv.slice(2);
const log = (line: string) => appendFileSync(join(folder, "log"), `${line}\n`);

const Step = EveCreate(UrAction)
  .setId("Step")
  .addRoles(["n"])
  .setExecution(async ({ roles: { n }, idempotencyKey }) => {
    log(`start ${n} ${process.pid} ${idempotencyKey}`);
    await sleep(2);
    if (n === 300 && !existsSync(join(folder, "killed"))) {
      writeFileSync(join(folder, "killed"), String(process.pid));
      process.kill(process.pid, "SIGKILL");
    }
    log(`end ${n} ${process.pid}`);
  });

if (job === "worker") {
  await startWorker({ redis, actions: [Step], stallTimeout: 1500 });
  console.log("ready");
} else {
  const plan = UrPlan.fromJSON(readFileSync(join(folder, "plan"), "utf8"), [Step]);
  const file = join(folder, "checkpoint");
  const resume = existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : undefined;
  const onCheckpoint = (checkpoint) => {
    // Steps have finished that no checkpoint knows of, and others are running.
    if (!resume && checkpoint.done.length >= 600) process.kill(process.pid, "SIGKILL");
    writeFileSync(`${file}.new`, JSON.stringify(checkpoint));
    renameSync(`${file}.new`, file);
  };
  console.log(JSON.stringify(await executeRemotely(plan, { redis, resume, onCheckpoint })));
}
