/* Checks where Redis is said to be. ioredis ignores what it does not know, and then connects to localhost:6379. */
import { Redis } from "ioredis";
import { EveError, describeValue } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
import { expectChoice } from "../support/suggest.js";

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

/** Commands must wait for a connection and not fail, and some block for seconds. `redisTimeout` bounds the wait. */
const FIXED_OPTIONS = {
  maxRetriesPerRequest: null,
  enableOfflineQueue: true,
  autoResendUnfulfilledCommands: true,
  commandTimeout: undefined,
  socketTimeout: undefined,
  stringNumbers: false,
  monitor: false,
};

const ADDRESS_OPTIONS = ["host", "port", "path", "sentinels", "Connector"];

/** The other options of ioredis 5.11, and `skipVersionCheck`, which BullMQ reads from them. */
const OTHER_OPTIONS = `
  username password db tls family name role keyPrefix connectionName connectTimeout disconnectTimeout keepAlive noDelay
  retryStrategy reconnectOnError lazyConnect enableReadyCheck maxLoadingRetryTime autoResubscribe readOnly scripts
  blockingTimeout blockingTimeoutGrace disableClientInfo clientInfoTag enableAutoPipelining offlineQueue commandQueue
  autoPipeliningIgnoredCommands showFriendlyErrorStack sentinelUsername sentinelPassword sentinelRetryStrategy
  sentinelReconnectStrategy sentinelCommandTimeout sentinelTLS sentinelMaxConnections enableTLSForSentinelMode
  preferredSlaves natMap updateSentinels failoverDetector skipVersionCheck`
  .trim()
  .split(/\s+/);

const KNOWN_OPTIONS = [...ADDRESS_OPTIONS, ...OTHER_OPTIONS, ...Object.keys(FIXED_OPTIONS)];

const HIGHEST_PORT = 65_535;

/** Makes a client, which begins to connect. No message repeats a text that was given, as it may hold a password. */
export function createClient(redis: RedisSettings["redis"], retryStrategy: (times: number) => number | null): Redis {
  if (typeof redis === "string") return new Redis(checkUrl(redis), { retryStrategy, ...FIXED_OPTIONS });
  return new Redis({ retryStrategy, ...checkOptions(redis), ...FIXED_OPTIONS });
}

function checkUrl(text: string): string {
  if (!/^rediss?:\/\//.test(text) || !URL.canParse(text)) throw notAnAddress("this text");
  const url = new URL(text);
  // Its path, if it has one, is the number of a database.
  if (url.hostname === "" || !/^\/?\d*$/.test(url.pathname)) throw notAnAddress("this text");

  // ioredis reads the query as options, and prefers them to those that are passed beside the URL.
  checkNames(Object.fromEntries(url.searchParams));
  const fixed = Object.keys(FIXED_OPTIONS).filter((name) => url.searchParams.has(name));
  if (fixed.length === 0) return text;
  for (const name of fixed) url.searchParams.delete(name);
  return url.href;
}

function checkOptions(options: unknown): Record<string, unknown> {
  if (!isPlainObject(options)) throw notAnAddress(describeValue(options));
  checkNames(options);
  const { host, port, db } = options;
  if (isGiven(host) && (typeof host !== "string" || !/^[^\s/@]+$/.test(host))) {
    throw invalid("redis.host is the name or the address of a machine. Pass a URL as redis itself.");
  }
  if (isGiven(port) && !isWholeNumber(port, 1, HIGHEST_PORT)) {
    throw invalid(`redis.port is a whole number from 1 to ${HIGHEST_PORT}.`);
  }
  if (isGiven(db) && !isWholeNumber(db, 0, Infinity)) throw invalid("redis.db is a whole number from 0 up.");
  if (!ADDRESS_OPTIONS.some((name) => options[name])) {
    throw invalid("The options in redis do not say where Redis is. Give a host, a port, a path or sentinels.");
  }
  return options;
}

function checkNames(options: Record<string, unknown>): void {
  if (options.url !== undefined) throw invalid("ioredis has no option url. Pass the URL as redis itself.");
  if (options.keyPrefix) throw invalid("BullMQ does not work with the keyPrefix of ioredis. Use the option prefix.");
  for (const [name, value] of Object.entries(options)) {
    if (value !== undefined) expectChoice(name, KNOWN_OPTIONS, "ioredis option");
  }
}

function isGiven(value: unknown): boolean {
  return value !== undefined && value !== null;
}

/** ioredis takes digits as text too, as they come from the environment. */
function isWholeNumber(value: unknown, least: number, most: number): boolean {
  const number = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  return typeof number === "number" && Number.isInteger(number) && number >= least && number <= most;
}

function notAnAddress(given: string): EveError {
  return invalid(`redis is a URL such as "redis://localhost:6379", or ioredis options, not ${given}.`);
}

function invalid(problem: string): EveError {
  return new EveError("invalid-argument", problem);
}
