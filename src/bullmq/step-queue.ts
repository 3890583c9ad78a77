import { Queue, QueueEvents } from "bullmq";
import type { Run } from "../model/run.js";
import { EveError, printable } from "../support/errors.js";
import { unpackError, type StepJob, type StepResult } from "./protocol.js";
import type { RedisConnection } from "./redis-connection.js";
import { StepStatusStore } from "./step-status-store.js";

interface SentJob {
  readonly run: Run;
  readonly status: StepStatusStore;
  readonly settle: (result: StepResult) => void;
  readonly fail: (error: unknown) => void;
  /** Whether the job is in Redis, and whether it has been told to stop. */
  isAdded: boolean;
  isStopped: boolean;
}

/** BullMQ trims a queue's events, so one may be missed. The jobs themselves are looked at too, so many at a time. */
const SWEEP_MS = 1000;
const SWEEP_SIZE = 100;

/** A finished job is needed only until its run has heard of it. */
const RETENTION = { age: 3600 };

export interface StepQueueOptions {
  /** For how long Redis keeps what a resumed run needs. */
  readonly keepSeconds: number;
  /** Whether an earlier coordinator may have sent some of the steps. */
  readonly isResumed: boolean;
}

/** Sends steps to one queue, and waits for their results. */
export class StepQueue {
  readonly #queue: Queue<StepJob, StepResult>;
  readonly #ready: Promise<QueueEvents | undefined>;
  /** The jobs whose results are awaited, by their ids. */
  readonly #sent = new Map<string, SentJob>();
  /** The idempotency keys of the steps that this process has sent. */
  readonly #sentKeys = new Set<string>();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS);
  #isClosed = false;

  constructor(
    name: string,
    private readonly connection: RedisConnection,
    private readonly options: StepQueueOptions,
  ) {
    const queueOptions = { connection: connection.client, prefix: connection.prefix };
    // The connection reports trouble with Redis, so BullMQ's own reports of it are ignored.
    this.#queue = new Queue<StepJob, StepResult>(name, queueOptions).on("error", () => {});
    // Events are read from the last one so far, since "from now" would mean from whenever the reader has connected.
    const lastEvent = connection.client.xrevrange(this.#queue.toKey("events"), "+", "-", "COUNT", 1);
    this.#ready = lastEvent.then(([last]) => {
      if (this.#isClosed) return undefined;
      return new QueueEvents(name, { ...queueOptions, lastEventId: last?.[0] ?? "0" })
        .on("error", () => {})
        .on("progress", ({ jobId, data }) => this.#sent.get(jobId)?.run.progress((data as { detail?: unknown }).detail))
        .on("completed", ({ jobId, returnvalue }) => this.#sent.get(jobId)?.settle(returnvalue as StepResult))
        .on("failed", ({ jobId, failedReason }) => this.#sent.get(jobId)?.fail(lost(failedReason)));
    });
  }

  /** Resolves when a worker has done the step, and rejects with the step's error. */
  async send(data: StepJob, run: Run): Promise<void> {
    await this.#ready;
    const { idempotencyKey, signal } = run;
    const status = this.#statusOf(idempotencyKey);
    const isFirstJob = !this.options.isResumed && !this.#sentKeys.has(idempotencyKey);
    this.#sentKeys.add(idempotencyKey);
    const number = isFirstJob ? 1 : await this.#numberFor(status);
    if (number === undefined) return;

    // A job that was taken over is under way already, so it is stopped like any other.
    if (signal.aborted && !isFirstJob) await this.withdraw(idempotencyKey);
    signal.throwIfAborted();

    const result = await this.#runJob(data, run, status, number);
    if (!result.done) throw unpackError(result.thrown);
  }

  /** Adds a job, unless it is there already, and waits for its result. */
  async #runJob(data: StepJob, run: Run, status: StepStatusStore, number: number): Promise<StepResult> {
    const jobId = status.jobId(number);
    let onAbort!: () => void;
    try {
      return await new Promise<StepResult>((settle, fail) => {
        const sent = { run, status, settle, fail, isAdded: false, isStopped: false };
        this.#sent.set(jobId, sent);
        const jobOptions = { jobId, removeOnComplete: RETENTION, removeOnFail: RETENTION };
        const added = Promise.all([status.markSent(number), this.#queue.add(data.type, data, jobOptions)]);
        added.then(() => {
          sent.isAdded = true;
        }, fail);
        onAbort = () => {
          added.then(() => this.#stop(jobId, sent)).catch(fail);
        };
        run.signal.addEventListener("abort", onAbort);
      });
    } finally {
      run.signal.removeEventListener("abort", onAbort);
      this.#sent.delete(jobId);
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#sweeper);
    await Promise.all([this.#queue.close(), (await this.#ready)?.close()]);
  }

  /** Stops the job that an earlier coordinator may have left for a step. */
  async withdraw(idempotencyKey: string): Promise<void> {
    const status = this.#statusOf(idempotencyKey);
    const number = await status.lastSent();
    if (number === 0 || (await status.isDone())) return;
    await status.markStopped(status.jobId(number));
    await this.#queue.remove(status.jobId(number));
  }

  #statusOf(idempotencyKey: string): StepStatusStore {
    return new StepStatusStore(this.connection, idempotencyKey, this.options.keepSeconds);
  }

  /** The number of a step's job that is under way, or else of a new one. There is none if the step is done. */
  async #numberFor(status: StepStatusStore): Promise<number | undefined> {
    for (let number = Math.max(1, await status.lastSent()); ; number++) {
      const jobId = status.jobId(number);
      const [job, isStopped] = await Promise.all([this.#queue.getJob(jobId), status.isStopped(jobId)]);
      if (job?.returnvalue?.done || (await status.isDone())) return undefined;
      if (!job?.finishedOn && !isStopped) return number;
    }
  }

  async #stop(jobId: string, sent: SentJob): Promise<void> {
    // The run has given up on Redis, not on the step. A resumed run finds out what became of it.
    if (this.connection.outage) return;
    await sent.status.markStopped(jobId);
    sent.isStopped = true;
    await this.#inspect(jobId, sent);
  }

  /** Settles a step by what Redis holds of its job, if that has come to an end. */
  async #inspect(jobId: string, sent: SentJob): Promise<void> {
    const job = await this.#queue.getJob(jobId);
    if (job?.finishedOn) {
      if (job.returnvalue) sent.settle(job.returnvalue);
      else sent.fail(lost(job.failedReason));
      return;
    }
    if (job) {
      if (!sent.isStopped) return;
      // BullMQ removes a job only if no worker holds its lock: it is waiting, or its worker has died.
      const removedCount = await this.#queue.remove(jobId);
      if (removedCount !== 1) return;
    }
    if (await sent.status.isDone()) sent.settle({ done: true });
    else sent.fail(sent.isStopped ? sent.run.signal.reason : lost("its job has vanished from Redis"));
  }

  #sweep(): void {
    if (this.connection.client.status !== "ready") return;
    for (const [jobId, sent] of [...this.#sent].slice(0, SWEEP_SIZE)) {
      // It goes to the back of the map, so that the next sweep looks at others.
      this.#sent.delete(jobId);
      this.#sent.set(jobId, sent);
      if (sent.isAdded) this.#inspect(jobId, sent).catch(() => {});
    }
  }
}

function lost(reason: string): EveError {
  return new EveError(
    "worker-lost",
    `No worker reported on the step: ${printable(reason)}. It may have run in part, or whole.`,
  );
}
