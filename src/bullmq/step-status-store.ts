import { createHash } from "node:crypto";
import type { StoredOutput } from "../execution/report.js";
import type { DoneResult, PackedResults } from "./protocol.js";
import type { RedisConnection } from "./redis-connection.js";

/** A stop must outlast a worker that has lost its connection, however briefly results are kept. */
const LEAST_STOP_SECONDS = 86_400;

const DONE_WITHOUT_RESULTS = "1";

/**
 * What is noted in Redis of one step of one run, beside its jobs. BullMQ trims finished jobs by queue and not by run,
 * so they cannot be the record. A step has a job for each time that it is sent, numbered from 1. A compensation has a
 * key of its own, and so its own notes and jobs.
 */
export class StepStatusStore {
  readonly #name: string;

  constructor(
    private readonly connection: RedisConnection,
    idempotencyKey: string,
    /** For how long the notes last. */
    private readonly keepSeconds: number,
  ) {
    const digest = createHash("sha256").update(idempotencyKey, "utf16le").digest("hex");
    this.#name = `step-${digest.slice(0, 32)}`;
  }

  /** Adding a job whose id is taken does nothing. */
  jobId(number: number): string {
    return `${this.#name}-${number}`;
  }

  /** The number of its latest job, or 0. */
  async lastSent(): Promise<number> {
    return Number(await this.connection.client.get(this.#key("sent", this.#name)));
  }

  markSent(number: number): Promise<unknown> {
    return this.connection.client.set(this.#key("sent", this.#name), number, "EX", this.keepSeconds);
  }

  /** What the step has come to, if it is done. */
  async doneResult(): Promise<DoneResult | undefined> {
    const note = await this.connection.client.get(this.#key("done", this.#name));
    if (note === null) return undefined;
    return note === DONE_WITHOUT_RESULTS ? { done: true } : { done: true, results: JSON.parse(note) as PackedResults };
  }

  /** If the step has run twice at once, the first note stays, since a run may have read it. */
  markDone(results: PackedResults | undefined): Promise<unknown> {
    const note = results ? JSON.stringify(results) : DONE_WITHOUT_RESULTS;
    return this.connection.client.set(this.#key("done", this.#name), note, "EX", this.keepSeconds, "NX");
  }

  /** Keeps what an attempt has provided before it failed. Its coordinator may be dead, and the next must undo it. */
  markUnfinished(results: PackedResults): Promise<unknown> {
    const note = JSON.stringify(results);
    return this.connection.client.set(this.#key("unfinished", this.#name), note, "EX", this.keepSeconds);
  }

  /** What the step has provided when it finished, or else in the latest attempt that provided anything. */
  async providedOutputs(): Promise<readonly StoredOutput[]> {
    const done = await this.doneResult();
    if (done) return done.results?.outputs ?? [];
    const note = await this.connection.client.get(this.#key("unfinished", this.#name));
    return note === null ? [] : (JSON.parse(note) as PackedResults).outputs;
  }

  async isStopped(jobId: string): Promise<boolean> {
    return (await this.connection.client.exists(this.#key("stop", jobId))) > 0;
  }

  /** The key says that a job is to stop, and the channel tells of it at once. */
  async markStopped(jobId: string): Promise<void> {
    const { client } = this.connection;
    const seconds = Math.max(this.keepSeconds, LEAST_STOP_SECONDS);
    await client.set(this.#key("stop", jobId), 1, "EX", seconds);
    // A user may lack the right to channels. The worker then finds the key at its next poll.
    client.publish(stopChannelOf(this.connection), jobId).catch(() => {});
  }

  #key(kind: string, name: string): string {
    return `${this.connection.prefix}:${kind}:${name}`;
  }
}

export function stopChannelOf({ prefix }: RedisConnection): string {
  return `${prefix}:stop`;
}
