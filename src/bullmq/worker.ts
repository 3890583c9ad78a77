import { Worker } from "bullmq";
import { expectDuration } from "../execution/clock.js";
import { statesOf, type ActionType } from "../objects/create.js";
import { expectConcurrency } from "../objects/prepare-run.js";
import { toTerm } from "../terms/construct.js";
import { EveError, expectFunction, expectList } from "../support/errors.js";
import { expectOptions } from "../support/suggest.js";
import type { Term } from "../terms/term.js";
import { Desk } from "./desk.js";
import { actionsIn } from "./inbox.js";
import { Link, REDIS_SETTINGS, type RedisSettings } from "./link.js";
import { stopChannelOf } from "./marks.js";
import { queueOfAgent, queueOfType, type StepResult } from "./protocol.js";

/** What a worker does, and where. */
export interface WorkerOptions extends RedisSettings {
  /** The types that it may run. It serves the queue of each, and refuses any other. */
  readonly actions: readonly ActionType[];
  /** The agents whose queues it serves too, for runs with an `agentRole`. */
  readonly agents?: readonly Term[] | undefined;
  /** Handed to every step. */
  readonly context?: unknown;
  /** The most steps that it runs at once from each queue. The default is 1. */
  readonly concurrency?: number | undefined;
  /** After about twice so many milliseconds, the step of a worker that has died goes to another. The default is 30,000. */
  readonly stallTimeout?: number | undefined;
  /** Hears of trouble with Redis, which the worker outlasts. A step's own errors go to its run. */
  readonly onError?: ((error: Error) => void) | undefined;
}

/** A worker that has been started. */
export interface StepWorker {
  /** Takes no more steps, waits for those that are running, and disconnects. */
  close(): Promise<void>;
}

/** A step that has killed this many workers fails. */
const MOST_STALLS = 3;
/** A message on a channel is lost if the connection is down, so the stop keys are read too. */
const STOP_POLL_MS = 1000;

/**
 * Performs the steps that {@link executeRemotely} sends, until it is closed. It resolves once Redis has answered.
 *
 * @example
 * ```ts
 * const worker = await startWorker({ redis: "redis://localhost:6379", actions: [Write, Compress], concurrency: 4 });
 * process.once("SIGTERM", () => void worker.close());
 * ```
 */
export async function startWorker(options: WorkerOptions): Promise<StepWorker> {
  expectOptions(
    options,
    [...REDIS_SETTINGS, "actions", "agents", "context", "concurrency", "stallTimeout", "onError"],
    "startWorker",
  );
  const { actions, agents = [], context, concurrency = 1, stallTimeout = 30_000, onError = () => {} } = options;
  const types = actionsIn(statesOf(actions, "startWorker"));
  const queues = [
    ...types.map(({ schema }) => queueOfType(schema.name)),
    ...expectList(agents, "The agents").map((it) => queueOfAgent(toTerm(it, "An agent"))),
  ];
  if (
    types.length === 0 ||
    expectConcurrency(concurrency) === Infinity ||
    !(expectDuration(stallTimeout, "stallTimeout") >= 100 && stallTimeout < Infinity)
  )
    throw new EveError(
      "invalid-argument",
      "A worker needs an action, a finite concurrency, and a stallTimeout from 100 ms up.",
    );
  expectFunction(onError, "onError");
  const link = await Link.open(options);
  link.onOutage(onError);
  const desk = new Desk(link, types, context);
  const subscriber = link.client.duplicate().on("message", (_, jobId: string) => desk.stop(jobId));
  subscriber.subscribe(stopChannelOf(link)).catch(() => {});
  const poller = setInterval(() => desk.lookForStops(), STOP_POLL_MS);
  const lock = Math.ceil(stallTimeout);
  const settings = {
    connection: link.client,
    prefix: link.prefix,
    concurrency,
    lockDuration: lock,
    stalledInterval: lock,
    maxStalledCount: MOST_STALLS - 1,
  };
  const workers = [...new Set(queues)].map((name) =>
    new Worker<unknown, StepResult>(name, (job) => desk.perform(job), settings)
      .on("error", onError)
      // By now another worker may have the step.
      .on("lockRenewalFailed", (jobIds) =>
        jobIds.forEach((jobId) => desk.stop(jobId, "The worker has lost its claim to the step.")),
      ),
  );
  let closed: Promise<void> | undefined;
  const close = async () => {
    // A gentle close could not be turned into a forced one if Redis went away in the middle of it.
    await link.unlessGone(Promise.all(workers.map((worker) => worker.pause())));
    await link.unlessGone(Promise.all(workers.map((worker) => worker.close(true))));
    await desk.whenIdle();
    clearInterval(poller);
    link.close();
  };
  return { close: () => (closed ??= close()) };
}
