import type { Job } from "bullmq";
import { StepRun } from "../execution/step-run.js";
import type { EventState } from "../objects/event-type.js";
import { EveError } from "../support/errors.js";
import { readJob } from "./inbox.js";
import type { Link } from "./link.js";
import { Marks } from "./marks.js";
import { packError, portable, type StepResult } from "./protocol.js";

/** The steps that a worker is running. */
export class Desk {
  readonly #running = new Map<
    string,
    { readonly run: StepRun; readonly marks: Marks; readonly ended: Promise<unknown> }
  >();

  constructor(
    private readonly link: Link,
    private readonly types: readonly EventState[],
    private readonly context: unknown,
  ) {}

  async perform(job: Job<unknown, StepResult>): Promise<StepResult> {
    const jobId = job.id!;
    let end = () => {};
    try {
      const { step, run: id, attempt, keep } = readJob(job.data, this.types);
      // Commands on one connection keep their order, so all progress arrives before the result.
      const progress = (_: number, detail: unknown) =>
        void job.updateProgress({ detail: portable(detail) }).catch(() => {});
      const run = new StepRun({ id, context: this.context, progress }, 0, step, attempt);
      const marks = new Marks(this.link, run.idempotencyKey, keep);
      this.#running.set(jobId, { run, marks, ended: new Promise<void>((resolve) => (end = resolve)) });
      const [isStopped, isDone] = await Promise.all([marks.isStopped(jobId), marks.isDone()]);
      if (isDone) return { done: true };
      if (isStopped) this.stop(jobId);
      run.signal.throwIfAborted();
      await step.event.schema.perform(run, step.event.values);
      // It goes out on the same connection as the job's result, and so before it.
      marks.markDone().catch(() => {});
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
    for (const [jobId, { marks }] of this.link.client.status === "ready" ? this.#running : [])
      marks.isStopped(jobId).then(
        (isStopped) => isStopped && this.stop(jobId),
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
