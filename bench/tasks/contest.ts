import { mkdtemp, rm } from "node:fs/promises";
import path from "node:path";
import type { Contestant } from "./contestant.js";
import type { Task } from "./discovery.js";
import { measure } from "./measurement.js";
import type { Row } from "./row.js";
import type { Validator } from "./validation.js";

export interface Contest {
  readonly tasks: readonly Task[];
  readonly contestants: readonly Contestant[];
  readonly validate: Validator;
  readonly limitSeconds: number;
  readonly jobs: number;
  readonly gnuTime: string | undefined;
  readonly workspace: string;
  readonly signal: AbortSignal;
}

/**
 * Each job takes a whole task: its contestants one after another, so that drift of the machine hits all alike, and
 * their validations in between. So no more than `jobs` commands ever run at once.
 */
export async function runContest(contest: Contest, onTaskDone: (rows: Row[]) => void): Promise<void> {
  const waiting = [...contest.tasks];
  const work = async () => {
    try {
      for (let task = waiting.shift(); task; task = waiting.shift()) {
        const rows: Row[] = [];
        for (const contestant of contest.contestants) rows.push(await attempt(contest, task, contestant));
        onTaskDone(rows);
      }
    } finally {
      // After a failure, the other jobs take nothing new.
      waiting.length = 0;
    }
  };
  // Every job has to end before the caller removes the workspace.
  const outcomes = await Promise.allSettled(Array.from({ length: Math.min(contest.jobs, waiting.length) }, work));
  for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
}

async function attempt(contest: Contest, task: Task, contestant: Contestant): Promise<Row> {
  const { limitSeconds, signal } = contest;
  const folder = await mkdtemp(path.join(contest.workspace, "run-"));
  try {
    const command = await contestant.prepare(task, folder);
    const end = await measure(command, contest.gnuTime, { folder, limitSeconds, signal });
    const measured = {
      task: task.name,
      domain: task.domain,
      contestant: contestant.name,
      seconds: end.seconds,
      peakMegabytes: end.peakMegabytes,
      optimalCost: task.optimalCost,
    };
    if (end.timedOut) return { ...measured, status: "timeout" };
    const answer = await contestant.readAnswer(end, folder);
    if (answer.status !== "plan") return { ...measured, ...answer };
    const { steps, layers, claimsOptimal } = answer;
    const verdict = await contest.validate(task, answer);
    return { ...measured, ...verdict, steps, stepsPerLayer: layers ? steps / layers : undefined, claimsOptimal };
  } finally {
    await rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}
