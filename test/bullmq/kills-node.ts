/* A coordinator or a worker of kills.test.ts. Each step provides a value that no repeat of it would give again. */
import { randomUUID } from "node:crypto";
import { appendFileSync, existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { EveCreate, KnowledgeBase, UrAction, UrPlan, evevar, output } from "eve-planner";
import { executeRemotely, startWorker } from "eve-planner/bullmq";

const [job, redis, folder] = process.argv.slice(2);
const STEPS = 24;
const made = output("made");

function note(entry) {
  appendFileSync(join(folder, "journal"), `${JSON.stringify(entry)}\n`);
}

const Make = EveCreate(UrAction)
  .setId("Make")
  .addRoles(["n", "from"])
  .addConditions("pospreconditions", [made(evevar("from"))])
  .addConditions("pospostconditions", [made(evevar("n"))])
  .setExecution(async ({ roles: { n, from }, read, provide }) => {
    note({ kind: "step", id: `s${n}`, read: { [from]: read(made(from)) } });
    await sleep(5);
    if (n === STEPS) throw new Error("The last step fails.");
    provide(made(n), randomUUID());
  })
  .setCompensation(async ({ roles: { n }, read, ended }) => {
    note({ kind: "undo", id: `s${n}`, read: ended === "done" ? { [n]: read(made(n)) } : {} });
    await sleep(5);
  });

/** Two chains, each of whose steps reads the value of the one before, and a last step after both. */
function makePlan() {
  const plan = new UrPlan();
  for (let n = 1; n <= STEPS; n++) {
    const from = Math.max(n - 2, 0);
    plan.addEvent(EveCreate(Make, { n, from }), `s${n}`);
    if (from > 0) plan.setBefore(`s${from}`, `s${n}`);
  }
  return plan.setBefore(`s${STEPS - 1}`, `s${STEPS}`);
}

async function coordinate() {
  const file = join(folder, "checkpoint");
  const resume = existsSync(file) ? readFileSync(file, "utf8") : undefined;
  function onCheckpoint(checkpoint) {
    writeFileSync(`${file}.draft`, JSON.stringify(checkpoint));
    renameSync(`${file}.draft`, file);
  }
  const knowledgeBase = new KnowledgeBase().set(made(0), "start");
  const options = { redis, resume, onCheckpoint, knowledgeBase, rollback: true };
  const { report, message } = await executeRemotely(makePlan(), options).catch((error) => error);
  writeFileSync(join(folder, "end"), JSON.stringify({ report, message, facts: [...knowledgeBase].map(String) }));
}

void (job === "worker" ? startWorker({ redis, actions: [Make], concurrency: 2, stallTimeout: 1000 }) : coordinate());
