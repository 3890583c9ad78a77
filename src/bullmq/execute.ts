import { ExecutionError, type Report } from "../execution/report.js";
import type { FlatNode } from "../model/flat-plan.js";
import type { Run } from "../model/run.js";
import { roleIndex } from "../model/schema.js";
import { stateOf } from "../objects/create.js";
import { EXECUTE_OPTIONS, expectSignal, type ExecuteOptions } from "../objects/prepare-run.js";
import { EXECUTE, type UrEvent } from "../objects/ur-event.js";
import { EveError, describeValue, expectName } from "../support/errors.js";
import { expectOptions } from "../support/suggest.js";
import { termToJson } from "../terms/encode.js";
import { Link, REDIS_SETTINGS, type RedisSettings } from "./link.js";
import { Outbox } from "./outbox.js";
import { STEP_FORMAT, STEP_VERSION, queueOfAgent, queueOfType, type StepJob } from "./protocol.js";

/** The options of `execute`, and where the steps go. The `context` stays here: each worker has its own. */
export interface RemoteOptions extends ExecuteOptions, RedisSettings {
  /** A step that has this role goes to the queue of its value. Any other goes to the queue of its type. */
  readonly agentRole?: string | undefined;
  /** For how many milliseconds Redis remembers a finished step, which a resumed run need not repeat. The default is a day. */
  readonly keepResults?: number | undefined;
}

const DAY_MS = 86_400_000;

/**
 * Runs a plan as `execute` does, with the same events, errors and report, but has workers perform its steps.
 *
 * @example
 * ```ts
 * const report = await executeRemotely(plan, { redis: "redis://localhost:6379", agentRole: "agent" });
 * ```
 */
export async function executeRemotely(plan: UrEvent, options: RemoteOptions): Promise<Report> {
  expectOptions(options, [...EXECUTE_OPTIONS, ...REDIS_SETTINGS, "agentRole", "keepResults"], "executeRemotely");
  const { redis, prefix, redisTimeout, agentRole, keepResults = DAY_MS, ...local } = options;
  if (typeof plan === "function")
    throw new EveError("invalid-argument", "executeRemotely needs a plan or an action, not a class.");
  stateOf(plan, "executeRemotely");
  expectSignal(local.signal);
  if (agentRole !== undefined) expectName(agentRole, "agentRole");
  if (!(keepResults >= 1000 && keepResults <= Number.MAX_SAFE_INTEGER))
    throw new EveError(
      "invalid-argument",
      `keepResults is a number of milliseconds from 1000 up, not ${describeValue(keepResults)}.`,
    );
  const link = await Link.open({ redis, prefix, redisTimeout }, local.signal);
  const outboxes = new Map<string, Outbox>();
  const waiting = new Set<(error: unknown) => void>();
  link.onOutage((error) => waiting.forEach((fail) => fail(error)));

  const keep = Math.ceil(keepResults / 1000);
  const outboxFor = ({ event }: FlatNode): Outbox => {
    const agent = event.values[roleIndex(event.schema, agentRole)];
    const name = agent === undefined ? queueOfType(event.schema.name) : queueOfAgent(agent);
    if (!outboxes.has(name)) outboxes.set(name, new Outbox(name, link, keep, local.resume !== undefined));
    return outboxes.get(name)!;
  };
  /** In a resumed run, a coordinator before this one may have sent them. */
  const unsent = new Set<FlatNode>();

  const send = (step: FlatNode, run: Run) => {
    if (link.outage) throw link.outage;
    unsent.delete(step);
    const { id, event } = step;
    const job: StepJob = {
      format: STEP_FORMAT,
      version: STEP_VERSION,
      run: run.idempotencyKey.slice(0, -id.length - 1),
      id,
      type: event.schema.name,
      roles: termToJson(run.roles),
      attempt: run.attempt,
      keep,
    };
    return new Promise((resolve, reject) => {
      waiting.add(reject);
      void outboxFor(step)
        .send(job, run)
        .then(resolve, reject)
        .finally(() => waiting.delete(reject));
    });
  };
  const replace = (step: FlatNode): FlatNode => {
    const { event } = step;
    if (step.kind !== "action" || event.schema.isPassive) return step;
    if (local.resume) unsent.add(step);
    return { ...step, event: { ...event, schema: { ...event.schema, perform: (run) => send(step, run) } } };
  };
  const withdrawPending = (report: Report) => {
    const done = new Set(report.done);
    const pending = [...unsent].filter(({ id }) => !done.has(id));
    return link.unlessGone(Promise.all(pending.map((step) => outboxFor(step).withdraw(`${report.run}/${step.id}`))));
  };
  try {
    const report = await plan[EXECUTE](local, { replace });
    await withdrawPending(report);
    return report;
  } catch (error) {
    if (!(error instanceof ExecutionError)) throw error;
    await withdrawPending(error.report);
    if (link.outage) error.message += " Steps that were sent could not be stopped, and may still run.";
    throw error;
  } finally {
    await link.unlessGone(Promise.all([...outboxes.values()].map((outbox) => outbox.close())));
    link.close();
  }
}
