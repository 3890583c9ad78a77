import type { Report } from "../execution/report.js";
import type { FlatNode } from "../model/flat-plan.js";
import type { Run } from "../model/run.js";
import { roleIndex } from "../model/schema.js";
import { termToJson } from "../terms/encode.js";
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
  /** Each fails one step that is waiting for its result. */
  readonly #waiting = new Set<(error: unknown) => void>();
  /** In a resumed run: the steps that this process has not sent. A coordinator before it may have. */
  readonly #unsent = new Set<FlatNode>();

  constructor(
    private readonly connection: RedisConnection,
    private readonly options: DispatchOptions,
  ) {
    connection.onOutage((error) => {
      for (const fail of this.#waiting) fail(error);
    });
  }

  /** The step with a `perform` that has a worker do it. One that only waits for others stays here. */
  makeRemote(step: FlatNode): FlatNode {
    const { kind, event } = step;
    if (kind !== "action" || event.schema.isPassive) return step;
    if (this.options.isResumed) this.#unsent.add(step);
    const schema = { ...event.schema, perform: (run: Run) => this.#send(step, run) };
    return { ...step, event: { ...event, schema } };
  }

  /** Stops what an earlier coordinator has left in the queues, and this run has ended without taking over. */
  withdrawUnsent(report: Report): Promise<void> {
    const done = new Set(report.done);
    const pending = [...this.#unsent].filter(({ id }) => !done.has(id));
    const withdrawals = pending.map((step) => this.#queueFor(step).withdraw(`${report.run}/${step.id}`));
    return this.connection.waitUnlessUnreachable(Promise.all(withdrawals));
  }

  close(): Promise<void> {
    const closings = Array.from(this.#queues.values(), (queue) => queue.close());
    return this.connection.waitUnlessUnreachable(Promise.all(closings));
  }

  #send(step: FlatNode, run: Run): Promise<void> {
    if (this.connection.outage) throw this.connection.outage;
    this.#unsent.delete(step);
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
    return new Promise((resolve, reject) => {
      this.#waiting.add(reject);
      void this.#queueFor(step)
        .send(job, run)
        .then(resolve, reject)
        .finally(() => this.#waiting.delete(reject));
    });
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
