import { createHash } from "node:crypto";
import type { Link } from "./link.js";

/** A stop must outlast a worker that has lost its connection, however briefly results are kept. */
const LEAST_STOP_SECONDS = 86_400;

/**
 * What is noted in Redis of one step of one run, beside its jobs. BullMQ trims finished jobs by queue and not by run, so
 * they cannot be the record. A step has a job for each time that it is sent, numbered from 1.
 */
export class Marks {
  readonly #name: string;

  constructor(
    private readonly link: Link,
    idempotencyKey: string,
    /** For how many seconds the marks last. */
    private readonly keep: number,
  ) {
    this.#name = `step-${createHash("sha256").update(idempotencyKey, "utf16le").digest("hex").slice(0, 32)}`;
  }

  /** Adding a job whose id is taken does nothing. */
  jobId(number: number): string {
    return `${this.#name}-${number}`;
  }

  /** The number of its latest job, or 0. */
  async lastSent(): Promise<number> {
    return Number(await this.link.client.get(this.#key("sent", this.#name)));
  }

  markSent(number: number): Promise<unknown> {
    return this.link.client.set(this.#key("sent", this.#name), number, "EX", this.keep);
  }

  async isDone(): Promise<boolean> {
    return (await this.link.client.exists(this.#key("done", this.#name))) > 0;
  }

  markDone(): Promise<unknown> {
    return this.link.client.set(this.#key("done", this.#name), 1, "EX", this.keep);
  }

  async isStopped(jobId: string): Promise<boolean> {
    return (await this.link.client.exists(this.#key("stop", jobId))) > 0;
  }

  /** The key says that a job is to stop, and the channel tells of it at once. */
  markStopped(jobId: string): Promise<unknown> {
    const { client } = this.link;
    const seconds = Math.max(this.keep, LEAST_STOP_SECONDS);
    return Promise.all([
      client.set(this.#key("stop", jobId), 1, "EX", seconds),
      client.publish(stopChannelOf(this.link), jobId),
    ]);
  }

  #key(kind: string, name: string): string {
    return `${this.link.prefix}:${kind}:${name}`;
  }
}

export const stopChannelOf = ({ prefix }: Link): string => `${prefix}:stop`;
