import { QueueEvents, type Queue } from "bullmq";
import type { StepResult } from "./protocol.js";
import { isRefusal, type RedisConnection } from "./redis-connection.js";

/** A job whose end is awaited. */
export interface WatchedJob {
  onProgress(detail: unknown): void;
  onResult(result: StepResult): void;
  onError(error: unknown): void;
  /** Looks at what Redis holds of the job, and tells whether it has ended. */
  inspect(): Promise<boolean>;
}

/** BullMQ trims a queue's events, so one may be missed. The jobs themselves are looked at too, so many at a time. */
const SWEEP_MS = 1000;
const SWEEP_SIZE = 100;

/** BullMQ names this connection for the prefix, and gives up if Redis refuses a character of the name. */
class EventReader extends QueueEvents {
  protected override clientName(suffix?: string): string {
    return super.clientName(suffix).replace(/[^!-~]/g, "_");
  }
}

/** Finds out what becomes of the jobs that a run has sent to one queue. */
export class JobWatcher {
  /** By their ids, oldest first. */
  readonly jobs = new Map<string, WatchedJob>();
  /** Where the tour through all jobs has got to. */
  #tour = this.jobs.values();
  #started: Promise<void> | undefined;
  #reader: EventReader | undefined;
  readonly #sweeper = setInterval(() => void this.#sweep(), SWEEP_MS);
  #isSweeping = false;
  #isClosed = false;

  constructor(
    private readonly queue: Pick<Queue, "name" | "toKey">,
    private readonly connection: RedisConnection,
  ) {}

  /** Once it has resolved, no event is too early to be heard. If it fails, the next call tries again. */
  start(): Promise<void> {
    this.#started ??= this.#startReader().catch((error: unknown) => {
      this.#started = undefined;
      throw error;
    });
    return this.#started;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearInterval(this.#sweeper);
    await this.#reader?.close();
  }

  async #startReader(): Promise<void> {
    const { client, prefix } = this.connection;
    const key = this.queue.toKey("events");
    // Events are read from the last one so far, since "from now" would mean from whenever the reader has connected.
    const lastEvent = client.xrevrange(key, "+", "-", "COUNT", 1);
    // A user who may not read events is refused before a step is sent.
    const [[last]] = await Promise.all([lastEvent, client.xread("STREAMS", key, "$")]);
    if (this.#isClosed) return;

    const options = { connection: client, prefix, lastEventId: last?.[0] ?? "0", autorun: false };
    const reader = new EventReader(this.queue.name, options);
    this.#reader = reader;
    reader.on("progress", ({ jobId, data }) => this.jobs.get(jobId)?.onProgress((data as { detail?: unknown }).detail));
    reader.on("completed", ({ jobId, returnvalue }) => this.jobs.get(jobId)?.onResult(returnvalue as StepResult));
    reader.on("failed", ({ jobId }) => void this.#inspect(this.jobs.get(jobId)));
    // The reader outlasts a lost connection, of which `RedisConnection` tells.
    reader.on("error", (error) => this.#failIfForbidden(error, this.jobs.values()));
    reader.run().catch((error: unknown) => this.#onReaderEnded(reader, error));
  }

  /** Without events a run would lose all progress, and crawl. So its steps fail, and a retry gets a new reader. */
  #onReaderEnded(reader: EventReader, error: unknown): void {
    if (this.#isClosed) return;
    this.#started = undefined;
    reader.close().catch(() => {});
    for (const job of this.jobs.values()) job.onError(error);
  }

  /** Other errors pass, or else become an outage. */
  #failIfForbidden(error: Error, jobs: Iterable<WatchedJob>): void {
    if (!isRefusal(error) || !error.message.includes("NOPERM")) return;
    for (const job of jobs) job.onError(error);
  }

  /** Jobs mostly end oldest first, so it goes on with those for as long as it finds any whose event was missed. */
  async #sweep(): Promise<void> {
    if (this.#isSweeping || this.connection.client.status !== "ready") return;
    this.#isSweeping = true;
    const oldestFirst = this.jobs.values();
    let hasFoundAny = true;
    while (hasFoundAny) hasFoundAny = await this.#inspectAll(nextBatch(oldestFirst));

    if (this.jobs.size > SWEEP_SIZE) {
      const batch = nextBatch(this.#tour);
      if (batch.length < SWEEP_SIZE) this.#tour = this.jobs.values();
      await this.#inspectAll(batch);
    }
    this.#isSweeping = false;
  }

  async #inspectAll(jobs: readonly WatchedJob[]): Promise<boolean> {
    const haveEnded = await Promise.all(jobs.map((job) => this.#inspect(job)));
    return haveEnded.includes(true);
  }

  async #inspect(job: WatchedJob | undefined): Promise<boolean> {
    if (!job) return false;
    try {
      return await job.inspect();
    } catch (error) {
      this.#failIfForbidden(error as Error, [job]);
      return false;
    }
  }
}

function nextBatch(jobs: Iterator<WatchedJob>): WatchedJob[] {
  const batch: WatchedJob[] = [];
  while (batch.length < SWEEP_SIZE) {
    const next = jobs.next();
    if (next.done) break;
    batch.push(next.value);
  }
  return batch;
}
