import { setTimeout as sleep } from "node:timers/promises";
import { Worker, type Job, type WorkerOptions } from "bullmq";
import type { StepResult } from "./protocol.js";
import { keepSecondsOf } from "./read-job.js";
import type { RedisConnection } from "./redis-connection.js";
import type { StepPerformer } from "./step-performer.js";

export interface QueueWorkerOptions {
  readonly connection: RedisConnection;
  readonly performer: StepPerformer;
  readonly settings: Omit<WorkerOptions, "connection" | "prefix">;
  readonly onError: (error: Error) => void;
}

const PAUSE_AFTER_REFUSAL_MS = 250;

/** Takes the jobs of one queue, and hands them to the performer. */
export class QueueWorker extends Worker<unknown, StepResult> {
  constructor(name: string, { connection, performer, settings, onError }: QueueWorkerOptions) {
    const { client, prefix } = connection;
    super(name, (job) => performer.perform(job), { ...settings, connection: client, prefix });

    // BullMQ drops a finished job only when a later one finishes. Its events hold results too.
    const expire = (job: Job<unknown, StepResult> | undefined) => {
      if (!job) return;
      const seconds = keepSecondsOf(job.data);
      client.expire(this.toKey(job.id!), seconds).catch(onError);
      client.expire(this.toKey("events"), seconds).catch(onError);
    };
    this.on("completed", expire);
    this.on("failed", expire);
    this.on("error", onError);
    this.on("lockRenewalFailed", (jobIds) => {
      for (const jobId of jobIds) performer.loseClaim(jobId);
    });
  }

  /** If Redis refuses to hand out a job, BullMQ asks again at once, and without end. */
  protected override async moveToActive(token: string, name?: string): Promise<Job<unknown, StepResult>> {
    try {
      return await super.moveToActive(token, name);
    } catch (error) {
      await sleep(PAUSE_AFTER_REFUSAL_MS);
      throw error;
    }
  }
}
