import type { Report } from "../execution/report.js";
import type { FlatNode } from "../model/flat-plan.js";
import type { Run } from "../model/run.js";
import { roleIndex } from "../model/schema.js";
import { termToJson } from "../terms/encode.js";
import { unpackError } from "./packed-error.js";
import { STEP_FORMAT, STEP_VERSION, queueOfAgent, queueOfType, type StepJob } from "./protocol.js";
import type { RedisConnection } from "./redis-connection.js";
import { StepQueue, type StepQueueOptions } from "./step-queue.js";

export interface DispatchOptions extends StepQueueOptions {
  readonly agentRole: string | undefined;
}

/** The coordinator's side of one run: it sends each step to its queue in place of performing it. */
export class StepDispatcher {
  /** By name. */
  readonly #queues = new Map<string, StepQueue>();
  /**
   * The steps that may have a job of whose end this process has not heard: it lost Redis while it waited, or a
   * coordinator before it may have sent them.
   */
  readonly #unsettled = new Set<FlatNode>();

  constructor(
    private readonly connection: RedisConnection,
    private readonly options: DispatchOptions,
  ) {}

  /** The step with a `perform` that has a worker do it. One that only waits for others stays here. */
  makeRemote(step: FlatNode): FlatNode {
    const { kind, event } = step;
    if (kind !== "action" || event.schema.isPassive) return step;
    if (this.options.isResumed) this.#unsettled.add(step);
    const schema = { ...event.schema, perform: (run: Run) => this.#send(step, run) };
    return { ...step, event: { ...event, schema } };
  }

  /** Stops the jobs that the run has ended without waiting for. It tells whether that could be done. */
  async withdrawLeftovers(report: Report): Promise<boolean> {
    const done = new Set(report.done);
    const pending = [...this.#unsettled].filter(({ id }) => !done.has(id));
    if (pending.length === 0) return true;
    if (this.connection.outage) return false;
    const withdrawals = pending.map((step) => this.#queueFor(step).withdraw(`${report.run}/${step.id}`));
    try {
      await this.connection.waitFor(Promise.all(withdrawals));
      return true;
    } catch {
      return false;
    }
  }

  close(): Promise<void> {
    const closings = Array.from(this.#queues.values(), (queue) => queue.close());
    return this.connection.waitUnlessUnreachable(Promise.all(closings));
  }

  async #send(step: FlatNode, run: Run): Promise<void> {
    if (this.connection.outage) throw this.connection.outage;
    const { id, event } = step;
    const job: StepJob = {
      format: STEP_FORMAT,
      version: STEP_VERSION,
      run: run.idempotencyKey.slice(0, -`/${id}`.length),
      id,
      type: event.schema.name,
      roles: termToJson(run.roles),
      attempt: run.attempt,
      keep: this.options.keepSeconds,
    };
    this.#unsettled.add(step);
    const result = await this.connection.waitFor(this.#queueFor(step).send(job, run));
    this.#unsettled.delete(step);
    if (!result.done) throw unpackError(result.thrown);
  }

  #queueFor({ event }: FlatNode): StepQueue {
    const agent = event.values[roleIndex(event.schema, this.options.agentRole)];
    const name = agent === undefined ? queueOfType(event.schema.name) : queueOfAgent(agent);
    let queue = this.#queues.get(name);
    if (!queue) {
      queue = new StepQueue(name, this.connection, this.options);
      this.#queues.set(name, queue);
    }
    return queue;
  }
}
