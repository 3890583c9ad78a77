import { Queue, QueueEvents } from "bullmq";
import type { Run } from "../model/run.js";
import { EveError, printable } from "../support/errors.js";
import type { Link } from "./link.js";
import { Marks } from "./marks.js";
import { unpackError, type StepJob, type StepResult } from "./protocol.js";

interface Sent {
  readonly run: Run;
  readonly marks: Marks;
  readonly settle: (result: StepResult) => void;
  readonly fail: (error: unknown) => void;
  /** Whether the job is in Redis, and whether it has been told to stop. */
  isAdded: boolean;
  isStopped: boolean;
}

/** BullMQ trims a queue's events, so one may be missed. The jobs themselves are looked at too, so many at a time. */
const [SWEEP_MS, SWEEP_SIZE] = [1000, 100];

/** A finished job is needed only until its run has heard of it. */
const RETENTION = { age: 3600 };

/** Sends steps to one queue, and waits for their results. */
export class Outbox {
  readonly #queue: Queue<StepJob, StepResult>;
  readonly #ready: Promise<QueueEvents | undefined>;
  readonly #sent = new Map<string, Sent>();
  /** The steps that this process has sent. */
  readonly #keys = new Set<string>();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS);
  #isClosed = false;

  constructor(
    name: string,
    private readonly link: Link,
    /** For how many seconds Redis keeps what a resumed run needs. */
    private readonly keep: number,
    private readonly isResumed: boolean,
  ) {
    const options = { connection: link.client, prefix: link.prefix };
    this.#queue = new Queue<StepJob, StepResult>(name, options).on("error", () => {});
    // Events are read from the last one so far, since "from now" would mean from whenever the reader has connected.
    this.#ready = link.client.xrevrange(this.#queue.toKey("events"), "+", "-", "COUNT", 1).then(([last]) => {
      if (this.#isClosed) return undefined;
      return new QueueEvents(name, { ...options, lastEventId: last?.[0] ?? "0" })
        .on("error", () => {})
        .on("progress", ({ jobId, data }) => this.#sent.get(jobId)?.run.progress((data as { detail?: unknown }).detail))
        .on("completed", ({ jobId, returnvalue }) => this.#sent.get(jobId)?.settle(returnvalue as StepResult))
        .on("failed", ({ jobId, failedReason }) => this.#sent.get(jobId)?.fail(lost(failedReason)));
    });
  }

  async send(data: StepJob, run: Run): Promise<void> {
    await this.#ready;
    const marks = new Marks(this.link, run.idempotencyKey, this.keep);
    const isNew = this.#keys.size < this.#keys.add(run.idempotencyKey).size && !this.isResumed;
    const number = isNew ? 1 : await this.#numberFor(marks);
    if (number === undefined) return;
    const [jobId, { signal }] = [marks.jobId(number), run];
    // A job that was taken over is under way already, so it is stopped like any other.
    if (isNew) signal.throwIfAborted();
    else if (signal.aborted) throw (await this.withdraw(run.idempotencyKey), signal.reason);
    let onAbort!: () => void;
    try {
      const result = await new Promise<StepResult>((settle, fail) => {
        const sent = { run, marks, settle, fail, isAdded: false, isStopped: false };
        this.#sent.set(jobId, sent);
        const options = { jobId, removeOnComplete: RETENTION, removeOnFail: RETENTION };
        const added = Promise.all([marks.markSent(number), this.#queue.add(data.type, data, options)]);
        added.then(() => (sent.isAdded = true), fail);
        signal.addEventListener("abort", (onAbort = () => void added.then(() => this.#stop(jobId, sent)).catch(fail)));
      });
      if (!result.done) throw unpackError(result.thrown);
    } finally {
      signal.removeEventListener("abort", onAbort);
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
    const marks = new Marks(this.link, idempotencyKey, this.keep);
    const number = await marks.lastSent();
    if (number === 0 || (await marks.isDone())) return;
    await marks.markStopped(marks.jobId(number));
    await this.#queue.remove(marks.jobId(number));
  }

  /** The number of a step's job that is under way, or else of a new one. There is none if the step is done. */
  async #numberFor(marks: Marks): Promise<number | undefined> {
    for (let number = Math.max(1, await marks.lastSent()); ; number++) {
      const jobId = marks.jobId(number);
      const [job, isStopped] = await Promise.all([this.#queue.getJob(jobId), marks.isStopped(jobId)]);
      if (job?.returnvalue?.done || (await marks.isDone())) return undefined;
      if (!job?.finishedOn && !isStopped) return number;
    }
  }

  async #stop(jobId: string, sent: Sent): Promise<void> {
    // The run has given up on Redis, not on the step. A resumed run finds out what became of it.
    if (this.link.outage) return;
    await sent.marks.markStopped(jobId);
    sent.isStopped = true;
    await this.#inspect(jobId, sent);
  }

  async #inspect(jobId: string, sent: Sent): Promise<void> {
    const job = await this.#queue.getJob(jobId);
    if (job?.finishedOn) return job.returnvalue ? sent.settle(job.returnvalue) : sent.fail(lost(job.failedReason));
    // BullMQ removes a job only if no worker holds its lock: it is waiting, or its worker has died.
    if (job && !(sent.isStopped && (await this.#queue.remove(jobId)) === 1)) return;
    if (await sent.marks.isDone()) sent.settle({ done: true });
    else sent.fail(sent.isStopped ? sent.run.signal.reason : lost("its job has vanished from Redis"));
  }

  #sweep(): void {
    if (this.link.client.status !== "ready") return;
    for (const [jobId, sent] of [...this.#sent].slice(0, SWEEP_SIZE)) {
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
