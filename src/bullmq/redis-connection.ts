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

const PING_MS = 250;

/** The connections of one run or worker. BullMQ waits for Redis without end, so this watches whether it answers. */
export class RedisConnection {
  readonly client: Redis;
  readonly prefix: string;
  readonly timeout: number;
  /** Why Redis counts as unreachable, while it does. */
  outage: EveError | undefined;
  readonly #clients: Redis[] = [];
  readonly #timer: NodeJS.Timeout;
  #unansweredPings = 0;
  #isClosed = false;
  #lastError: Error | undefined;
  #onOutage: (error: EveError) => void = () => {};

  private constructor({ redis, prefix = "eve", redisTimeout = 5000 }: RedisSettings) {
    this.prefix = expectName(prefix, "The prefix");
    this.timeout = expectDuration(redisTimeout, "redisTimeout");
    const retryStrategy = (times: number) => (this.#isClosed ? null : Math.min(50 * times, 500));
    this.client = createClient(redis, retryStrategy);
    this.#adopt(this.client);
    this.#timer = setInterval(() => this.#ping(), PING_MS);
  }

  /** Resolves once Redis has answered. */
  static async open(settings: RedisSettings, signal?: AbortSignal): Promise<RedisConnection> {
    const connection = new RedisConnection(settings);
    let onAbort!: () => void;
    try {
      await new Promise((resolve, reject) => {
        connection.onOutage(reject);
        connection.client.ping().then(resolve, (error: Error) => reject(connection.#unreachable(error)));
        // The run that follows reports the stop.
        onAbort = () => resolve(undefined);
        signal?.addEventListener("abort", onAbort);
        if (signal?.aborted) onAbort();
      });
      // ioredis only reports that a database cannot be selected, and goes on with the first.
      if (connection.#lastError?.name === "ReplyError") throw connection.#unreachable(connection.#lastError);
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    } finally {
      signal?.removeEventListener("abort", onAbort);
    }
  }

  onOutage(listener: (error: EveError) => void): void {
    this.#onOutage = listener;
  }

  /** Waits for something that needs Redis, but not if Redis is gone. */
  async waitUnlessUnreachable(work: Promise<unknown>): Promise<void> {
    const settled = work.catch(() => {});
    if (this.outage) return;
    const earlierListener = this.#onOutage;
    const outage = new Promise<void>((resolve) => {
      this.onOutage((error) => {
        earlierListener(error);
        resolve();
      });
    });
    await Promise.race([settled, outage]);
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
    return client.on("error", (error) => {
      this.#lastError = error;
    });
  }

  /** Pings are counted and not timed, so a busy event loop is not taken for a silent server. */
  #ping(): void {
    const silence = this.#unansweredPings * PING_MS;
    // While the client reconnects, one ping waits in its queue, and more would only pile up.
    if (silence === 0 || this.client.status === "ready") this.client.ping().then(this.#onAnswer, () => {});
    this.#unansweredPings++;
    if (this.outage || silence < Math.max(this.timeout, 1)) return;
    this.outage = this.#unreachable(this.#lastError);
    this.#onOutage(this.outage);
  }

  readonly #onAnswer = (): void => {
    this.#unansweredPings = 0;
    this.outage = undefined;
    this.#lastError = undefined;
  };

  #unreachable(cause: Error | undefined): EveError {
    const { host, port, path } = this.client.options;
    const why = cause ? describeCause(cause) : `no answer in ${this.timeout} ms`;
    const problem = `Redis at ${printable(path ?? `${host}:${port}`)} cannot be reached (${printable(why)}).`;
    return new EveError("unreachable", `${problem} Check that it runs, and its address and password.`);
  }
}

/** Node's error for a host with several addresses has no message. */
function describeCause({ message, code, name }: NodeJS.ErrnoException): string {
  return message || (code ?? name);
}

function createClient(redis: RedisSettings["redis"], retryStrategy: (times: number) => number | null): Redis {
  // BullMQ requires that commands wait for a connection, and do not fail.
  const required = { maxRetriesPerRequest: null, enableOfflineQueue: true };
  if (typeof redis === "string" && isRedisUrl(redis)) return new Redis(redis, { retryStrategy, ...required });
  if (isPlainObject(redis) && redis.keyPrefix === undefined) return new Redis({ retryStrategy, ...redis, ...required });

  // The text may hold a password.
  const given = typeof redis === "string" ? "this text" : describeValue(redis);
  const wanted = `a URL such as "redis://localhost:6379", or ioredis options without keyPrefix`;
  throw new EveError("invalid-argument", `redis is ${wanted}, not ${given}.`);
}

/** Its path, if it has one, is the number of a database. */
function isRedisUrl(text: string): boolean {
  return /^rediss?:\/\/./.test(text) && URL.canParse(text) && /^\/?\d*$/.test(new URL(text).pathname);
}
