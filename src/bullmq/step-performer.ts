import type { Job } from "bullmq";
import { StepRun } from "../execution/step-run.js";
import type { EventState } from "../objects/event-type.js";
import { EveError } from "../support/errors.js";
import { packError, toSendable, type StepResult } from "./protocol.js";
import { readJob } from "./read-job.js";
import type { RedisConnection } from "./redis-connection.js";
import { StepStatusStore } from "./step-status-store.js";

interface RunningJob {
  readonly run: StepRun;
  readonly status: StepStatusStore;
  readonly ended: Promise<void>;
}

/** Performs the jobs that a worker takes, and stops them when their runs say so. */
export class StepPerformer {
  /** By the id of the job. */
  readonly #running = new Map<string, RunningJob>();

  constructor(
    private readonly connection: RedisConnection,
    private readonly types: readonly EventState[],
    private readonly context: unknown,
  ) {}

  async perform(job: Job<unknown, StepResult>): Promise<StepResult> {
    const jobId = job.id!;
    let markEnded!: () => void;
    const ended = new Promise<void>((resolve) => {
      markEnded = resolve;
    });

    try {
      const { step, run: id, attempt, keep } = readJob(job.data, this.types);
      // Commands on one connection keep their order, so all progress arrives before the result.
      const progress = (_: number, detail: unknown) => {
        job.updateProgress({ detail: toSendable(detail) }).catch(() => {});
      };
      const run = new StepRun({ id, context: this.context, progress }, 0, step, attempt);
      const status = new StepStatusStore(this.connection, run.idempotencyKey, keep);
      this.#running.set(jobId, { run, status, ended });

      const [isStopped, isDone] = await Promise.all([status.isStopped(jobId), status.isDone()]);
      if (isDone) return { done: true };
      if (isStopped) this.stop(jobId);
      run.signal.throwIfAborted();

      await step.event.schema.perform(run, step.event.values);
      // It goes out on the same connection as the job's result, and so before it.
      status.markDone().catch(() => {});
      return { done: true };
    } catch (error) {
      return { done: false, thrown: packError(error) };
    } finally {
      this.#running.delete(jobId);
      markEnded();
    }
  }

  stop(jobId: string, why = "The run has stopped this step."): void {
    const running = this.#running.get(jobId);
    if (running) StepRun.abort(running.run, new EveError("stopped", why));
  }

  /** Finds the stops whose messages were lost. */
  pollForStops(): void {
    if (this.connection.client.status !== "ready") return;
    for (const [jobId, { status }] of this.#running) {
      const onAnswer = (isStopped: boolean) => {
        if (isStopped) this.stop(jobId);
      };
      // The next poll asks again.
      status.isStopped(jobId).then(onAnswer, () => {});
    }
  }

  /** Without Redis no result can be delivered, so the steps are then stopped and not waited for. */
  async whenIdle(): Promise<void> {
    if (!this.connection.outage) {
      await Promise.all(Array.from(this.#running.values(), ({ ended }) => ended));
      return;
    }
    for (const jobId of this.#running.keys()) this.stop(jobId, "The worker has lost Redis, and is closing.");
  }
}
