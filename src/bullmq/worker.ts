import { Worker, type Job } from "bullmq";
import { expectDuration } from "../execution/clock.js";
import { StepRun } from "../execution/step-run.js";
import { statesOf, type ActionType } from "../objects/create.js";
import type { EventState } from "../objects/event-type.js";
import { expectConcurrency } from "../objects/run.js";
import { toTerm } from "../terms/construct.js";
import { EveError, expectFunction, expectList } from "../terms/errors.js";
import { expectOptions } from "../terms/suggest.js";
import type { Term } from "../terms/term.js";
import { actionsIn, readJob } from "./inbox.js";
import { Link, REDIS_SETTINGS, type RedisSettings } from "./link.js";
import {
  packError,
  portable,
  queueOfAgent,
  queueOfType,
  stopChannelOf,
  stopKeyOf,
  type StepResult,
} from "./protocol.js";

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
  const subscriber = link.duplicate().on("message", (_, jobId: string) => desk.stop(jobId));
  subscriber.subscribe(stopChannelOf(link.prefix)).catch(() => {});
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
    new Worker(name, (job) => desk.perform(job), settings)
      .on("error", onError)
      // By now another worker may have the step.
      .on("lockRenewalFailed", (jobIds) =>
        jobIds.forEach((jobId) => desk.stop(jobId, "The worker has lost its claim to the step.")),
      ),
  );
  let closed: Promise<void> | undefined;
  const close = async () => {
    await link.unlessGone(Promise.all(workers.map((worker) => worker.close(link.outage !== undefined))));
    await desk.whenIdle();
    clearInterval(poller);
    link.close();
  };
  return { close: () => (closed ??= close()) };
}

/** The steps that a worker is running. */
class Desk {
  readonly #running = new Map<string, { readonly run: StepRun; readonly ended: Promise<unknown> }>();

  constructor(
    private readonly link: Link,
    private readonly types: readonly EventState[],
    private readonly context: unknown,
  ) {}

  async perform(job: Job<unknown, StepResult>): Promise<StepResult> {
    const jobId = job.id!;
    let end = () => {};
    try {
      const { step, run: id, attempt } = readJob(job.data, this.types);
      // Commands on one connection keep their order, so all progress arrives before the result.
      const progress = (_: number, detail: unknown) =>
        void job.updateProgress({ detail: portable(detail) }).catch(() => {});
      const run = new StepRun({ id, context: this.context, progress }, 0, step, attempt);
      this.#running.set(jobId, { run, ended: new Promise<void>((resolve) => (end = resolve)) });
      if (await this.link.client.exists(stopKeyOf(this.link.prefix, jobId))) this.stop(jobId);
      run.signal.throwIfAborted();
      await step.event.schema.perform(run, step.event.values);
      return { done: true };
    } catch (error) {
      return { done: false, thrown: packError(error) };
    } finally {
      this.#running.delete(jobId);
      end();
    }
  }

  stop(jobId: string, why = "The run has stopped this step."): void {
    const running = this.#running.get(jobId);
    if (running) StepRun.abort(running.run, new EveError("stopped", why));
  }

  lookForStops(): void {
    const { client, prefix } = this.link;
    for (const jobId of client.status === "ready" ? this.#running.keys() : [])
      client.exists(stopKeyOf(prefix, jobId)).then(
        (exists) => exists && this.stop(jobId),
        () => {},
      );
  }

  /** Without Redis no result can be delivered, and the steps that have not begun never will. */
  async whenIdle(): Promise<void> {
    if (this.link.outage)
      for (const jobId of this.#running.keys()) this.stop(jobId, "The worker has lost Redis, and is closing.");
    else await Promise.all([...this.#running.values()].map(({ ended }) => ended));
  }
}
