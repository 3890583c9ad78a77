import { Queue, QueueEvents, type Job } from "bullmq";
import type { Run } from "../state/schema.js";
import { EveError, printable } from "../terms/errors.js";
import type { Link } from "./link.js";
import { jobIdOf, stopChannelOf, stopKeyOf, unpackError, type StepJob, type StepResult } from "./protocol.js";

interface Sent {
  readonly run: Run;
  readonly settle: (result: StepResult) => void;
  readonly fail: (error: unknown) => void;
  /** Whether the job is in Redis, and whether it has been told to stop. */
  isAdded: boolean;
  isStopped: boolean;
}

/** BullMQ trims a queue's events, so one may be missed. The jobs themselves are looked at too, so many at a time. */
const [SWEEP_MS, SWEEP_SIZE] = [1000, 100];

/** Sends steps to one queue, and waits for their results. */
export class Outbox {
  readonly #queue: Queue<StepJob, StepResult>;
  readonly #ready: Promise<QueueEvents | undefined>;
  readonly #sent = new Map<string, Sent>();
  /** By idempotency key: how many of a step's jobs are known to have come to nothing. */
  readonly #spent = new Map<string, number>();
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
        .on("completed", ({ jobId, returnvalue }) =>
          this.#sent.get(jobId)?.settle(returnvalue as unknown as StepResult),
        )
        .on("failed", ({ jobId, failedReason }) => this.#sent.get(jobId)?.fail(lost(failedReason)));
    });
  }

  async send(data: StepJob, run: Run): Promise<void> {
    await this.#ready;
    const jobId = await this.#jobFor(run.idempotencyKey);
    if (jobId === undefined) return;
    const { signal } = run;
    signal.throwIfAborted();
    let onAbort!: () => void;
    try {
      const result = await new Promise<StepResult>((settle, fail) => {
        const sent = { run, settle, fail, isAdded: false, isStopped: false };
        this.#sent.set(jobId, sent);
        const keep = { age: this.keep };
        const added = this.#queue.add(data.type, data, { jobId, removeOnComplete: keep, removeOnFail: keep });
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

  /** The id of a step's job that is under way, or else of a new one. There is none if an earlier one has done the step. */
  async #jobFor(key: string): Promise<string | undefined> {
    const mayExist = this.isResumed || this.#spent.has(key);
    for (let number = (this.#spent.get(key) ?? 0) + 1; ; number++) {
      const jobId = jobIdOf(key, number);
      this.#spent.set(key, number - 1);
      if (!mayExist) return jobId;
      const [job, isStopped] = await Promise.all([
        this.#queue.getJob(jobId),
        this.link.client.exists(stopKeyOf(this.link.prefix, jobId)),
      ]);
      if (job?.returnvalue?.done) return undefined;
      if (!job?.finishedOn && !isStopped) return jobId;
    }
  }

  async #stop(jobId: string, sent: Sent): Promise<void> {
    const { client, prefix, outage } = this.link;
    // The run has given up on Redis, not on the step. A resumed run finds out what became of it.
    if (outage) return;
    await Promise.all([
      client.set(stopKeyOf(prefix, jobId), 1, "EX", this.keep),
      client.publish(stopChannelOf(prefix), jobId),
    ]);
    sent.isStopped = true;
    await this.#inspect(jobId, sent);
  }

  async #inspect(jobId: string, sent: Sent): Promise<void> {
    // A worker looks for the stop after it has taken a job, so one that is still waiting will never begin.
    if (sent.isStopped && (await this.#queue.getJobState(jobId)) === "waiting")
      return sent.fail(sent.run.signal.reason);
    const job: Job<StepJob, StepResult> | undefined = await this.#queue.getJob(jobId);
    if (!job) sent.fail(lost("its job has vanished from Redis"));
    else if (job.finishedOn && job.returnvalue) sent.settle(job.returnvalue);
    else if (job.finishedOn) sent.fail(lost(job.failedReason));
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
