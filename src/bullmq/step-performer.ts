import type { Job } from "bullmq";
import { StepRun } from "../execution/step-run.js";
import type { FlatNode } from "../model/flat-plan.js";
import type { EventState } from "../objects/event-type.js";
import { EveError } from "../support/errors.js";
import { packError, toSendable } from "./packed-error.js";
import type { StepResult } from "./protocol.js";
import { readJob } from "./read-job.js";
import type { RedisConnection } from "./redis-connection.js";
import { StepStatusStore } from "./step-status-store.js";

/** One performance of a job. A worker that has stalled may be given a job again while it is still at work on it. */
interface Delivery {
  readonly jobId: string;
  /** Later deliveries of a job have higher numbers. */
  readonly number: number;
  readonly run: StepRun;
  readonly status: StepStatusStore;
  readonly result: Promise<StepResult>;
}

export interface PerformerOptions {
  readonly types: readonly EventState[];
  readonly context: unknown;
  /** Hears of the commands that Redis has refused. */
  readonly onError: (error: Error) => void;
}

/** Performs the jobs that a worker takes, and stops them when their runs say so. */
export class StepPerformer {
  readonly #running = new Set<Delivery>();

  constructor(
    private readonly connection: RedisConnection,
    private readonly options: PerformerOptions,
  ) {}

  async perform(job: Job<unknown, StepResult>): Promise<StepResult> {
    const jobId = job.id!;
    if (job.attemptsStarted > 1) this.loseClaim(jobId);

    let delivery: Delivery;
    try {
      delivery = this.#begin(job);
    } catch (error) {
      return { done: false, thrown: packError(error) };
    }
    this.#running.add(delivery);
    const result = await delivery.result;
    this.#running.delete(delivery);

    // BullMQ renews locks by the id of the job. If an earlier delivery returned first, a later one would lose its lock.
    for (const other of this.#deliveriesOf(jobId)) {
      if (other.number > delivery.number) await other.result;
    }
    return result;
  }

  stop(jobId: string, why = "The run has stopped this step."): void {
    for (const { run } of this.#deliveriesOf(jobId)) StepRun.abort(run, new EveError("stopped", why));
  }

  /** By now another delivery may be at work on the step. */
  loseClaim(jobId: string): void {
    this.stop(jobId, "The worker has lost its claim to the step.");
  }

  /** Finds the stops whose messages were lost. */
  pollForStops(): void {
    if (this.connection.client.status !== "ready") return;
    for (const { jobId, status } of this.#running) {
      const onAnswer = (isStopped: boolean) => {
        if (isStopped) this.stop(jobId);
      };
      status.isStopped(jobId).then(onAnswer, this.options.onError);
    }
  }

  /** Without Redis no result can be delivered, so the steps are then stopped and not waited for. */
  async whenIdle(): Promise<void> {
    if (!this.connection.outage) {
      await Promise.all(Array.from(this.#running, ({ result }) => result));
      return;
    }
    for (const { jobId } of this.#running) this.stop(jobId, "The worker has lost Redis, and is closing.");
  }

  #deliveriesOf(jobId: string): Delivery[] {
    return [...this.#running].filter((delivery) => delivery.jobId === jobId);
  }

  #begin(job: Job<unknown, StepResult>): Delivery {
    const { types, context, onError } = this.options;
    const jobId = job.id!;
    const { step, run: id, attempt, keep } = readJob(job.data, types);
    // Commands on one connection keep their order, so all progress arrives before the result.
    const progress = (_: number, detail: unknown) => {
      job.updateProgress({ detail: toSendable(detail) }).catch(onError);
    };
    const run = new StepRun({ id, context, progress }, 0, step, attempt);
    const status = new StepStatusStore(this.connection, run.idempotencyKey, keep);
    const delivery = { jobId, number: job.attemptsStarted, run, status };
    return { ...delivery, result: this.#perform(step, delivery) };
  }

  async #perform({ event }: FlatNode, { jobId, run, status }: Omit<Delivery, "result">): Promise<StepResult> {
    try {
      const [isStopped, isDone] = await Promise.all([status.isStopped(jobId), status.isDone()]);
      if (isDone) return { done: true };
      if (isStopped) this.stop(jobId);
      run.signal.throwIfAborted();

      await event.schema.perform(run, event.values);
      // It goes out on the same connection as the job's result, and so before it.
      status.markDone().catch(this.options.onError);
      return { done: true };
    } catch (error) {
      return { done: false, thrown: packError(error) };
    }
  }
}
