import { Redis } from "ioredis";
import { expectDuration } from "../execution/clock.js";
import { EveError, describeValue, expectName, printable } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";

/** Where the queues are. Workers and runs that are to meet must agree on `redis` and `prefix`. */
export interface RedisSettings {
  /** A URL such as `redis://localhost:6379`, or the options of an ioredis client. There is no default. */
  readonly redis: string | Readonly<Record<string, unknown>>;
  /** What all keys begin with. The default is `"eve"`. */
  readonly prefix?: string | undefined;
  /** How many milliseconds Redis may be silent before it counts as unreachable. The default is 5000. */
  readonly redisTimeout?: number | undefined;
}

export const REDIS_SETTINGS = ["redis", "prefix", "redisTimeout"];

const BEAT_MS = 250;

/** The connections of one run or worker. BullMQ waits for Redis without end, so this watches whether it answers. */
export class Link {
  readonly client: Redis;
  readonly prefix: string;
  readonly timeout: number;
  /** Why Redis counts as unreachable, while it does. */
  outage: EveError | undefined;
  readonly #clients: Redis[] = [];
  readonly #timer: NodeJS.Timeout;
  #silentBeats = 0;
  #isClosed = false;
  #lastError: Error | undefined;
  #onOutage: (error: EveError) => void = () => {};

  private constructor({ redis, prefix = "eve", redisTimeout = 5000 }: RedisSettings) {
    this.prefix = expectName(prefix, "The prefix");
    this.timeout = expectDuration(redisTimeout, "redisTimeout");
    // BullMQ requires that commands wait for a connection, and do not fail.
    const required = { maxRetriesPerRequest: null, enableOfflineQueue: true };
    const retryStrategy = (times: number) => (this.#isClosed ? null : Math.min(50 * times, 500));
    if (
      typeof redis === "string" &&
      /^rediss?:\/\/./.test(redis) &&
      URL.canParse(redis) &&
      /^\/?\d*$/.test(new URL(redis).pathname)
    )
      this.client = new Redis(redis, { retryStrategy, ...required });
    else if (isPlainObject(redis) && redis.keyPrefix === undefined)
      this.client = new Redis({ retryStrategy, ...redis, ...required });
    else {
      // The text may hold a password.
      const given = typeof redis === "string" ? "this text" : describeValue(redis);
      throw new EveError(
        "invalid-argument",
        `redis is a URL such as "redis://localhost:6379", or ioredis options without keyPrefix, not ${given}.`,
      );
    }
    this.#adopt(this.client);
    this.#timer = setInterval(() => this.#beat(), BEAT_MS);
  }

  /** Resolves once Redis has answered. */
  static async open(settings: RedisSettings, signal?: AbortSignal): Promise<Link> {
    const link = new Link(settings);
    let onAbort!: () => void;
    try {
      await new Promise((resolve, reject) => {
        link.onOutage(reject);
        link.client.ping().then(resolve, (error: Error) => reject(link.#unreachable(error)));
        signal?.addEventListener("abort", (onAbort = () => resolve(undefined)));
        if (signal?.aborted) resolve(undefined);
      });
      // ioredis only reports that a database cannot be selected, and goes on with the first.
      if (link.#lastError?.name === "ReplyError") throw link.#unreachable(link.#lastError);
      return link;
    } catch (error) {
      link.close();
      throw error;
    } finally {
      signal?.removeEventListener("abort", onAbort);
    }
  }

  onOutage(listener: (error: EveError) => void): void {
    this.#onOutage = listener;
  }

  /** Waits for something that needs Redis, but not if Redis is gone. */
  async unlessGone(work: Promise<unknown>): Promise<void> {
    const earlier = this.#onOutage;
    const done = work.catch(() => {});
    if (!this.outage)
      await Promise.race([done, new Promise((resolve) => this.onOutage((error) => resolve(earlier(error))))]);
  }

  close(): void {
    this.#isClosed = true;
    clearInterval(this.#timer);
    for (const client of this.#clients) client.disconnect();
  }

  /** BullMQ makes connections of its own with `duplicate`. They must close with the others, even if Redis is gone. */
  #adopt(client: Redis): Redis {
    const duplicate = client.duplicate.bind(client);
    client.duplicate = (options) => this.#adopt(duplicate(options));
    this.#clients.push(client);
    return client.on("error", (error) => (this.#lastError = error));
  }

  /** Beats are counted and not timed, so a busy event loop is not taken for a silent server. */
  #beat(): void {
    const onAnswer = () => ([this.#silentBeats, this.outage, this.#lastError] = [0, undefined, undefined]);
    if (this.#silentBeats++ === 0 || this.client.status === "ready") this.client.ping().then(onAnswer, () => {});
    if (!this.outage && (this.#silentBeats - 1) * BEAT_MS >= Math.max(this.timeout, 1))
      this.#onOutage((this.outage = this.#unreachable(this.#lastError)));
  }

  #unreachable(cause: Error | undefined): EveError {
    const { host, port, path } = this.client.options;
    const why = cause
      ? cause.message || ((cause as NodeJS.ErrnoException).code ?? cause.name)
      : `no answer in ${this.timeout} ms`;
    const problem = `Redis at ${printable(path ?? `${host}:${port}`)} cannot be reached (${printable(why)}).`;
    return new EveError("unreachable", `${problem} Check that it runs, and its address and password.`);
  }
}
