import type { FlatPlan } from "../model/flatten.js";
import type { StepPolicy } from "../model/step-policy.js";
import { remainingTimes } from "../model/schedule.js";
import { formatInstance, roleValues, type Instance } from "../model/schema.js";
import { EveError, printable } from "../support/errors.js";
import { Checkpoints } from "./checkpoints.js";
import type { Clock } from "./clock.js";
import { Frontier } from "./frontier.js";
import { Lanes, type Lane } from "./lanes.js";
import { Ledger, type Outcome } from "./ledger.js";
import type { Monitor } from "./monitor.js";
import { policyOf } from "./policy.js";
import { needsRoles } from "./preflight.js";
import { ExecutionError, type Checkpoint, type ExecutionEvents, type Report } from "./report.js";
import { Reporter } from "./reporter.js";
import type { Resumption } from "./resumption.js";
import { StepRun, type RunHost } from "./step-run.js";
import { Abandoned, Supervisor, type Supervised } from "./supervisor.js";
import { Turnstile } from "./turnstile.js";

export interface ExecutorSettings {
  readonly id: string;
  readonly signal: AbortSignal | undefined;
  readonly context: unknown;
  readonly concurrency: number;
  /** For the steps that do not say otherwise. If none applies to a step, it runs without a supervisor. */
  readonly policy: StepPolicy | undefined;
  readonly stopTimeout: number;
  readonly clock: Clock;
  readonly onCheckpoint: ((checkpoint: Checkpoint) => unknown) | undefined;
  readonly resumption: Resumption | undefined;
  readonly monitor: Monitor | undefined;
  /** The outermost plan, if it has conditions of its own: they are checked first, and its effects applied last. */
  readonly contract: Instance | undefined;
  /** Where to send events, if anyone listens. */
  readonly audience: () => { emit(name: keyof ExecutionEvents, event: never): unknown } | undefined;
}

/** Stands for the outermost plan, which is no node. */
const WHOLE = -1;

/** After this many starts in a row, those that have finished get to settle, and their memory is reused. */
const BATCH = 256;

/** Why a run ends before its last step. The first reason counts. */
interface Ending {
  readonly status: "achieved" | "failed" | "stopped";
  readonly message: string;
  readonly cause: unknown;
}

/**
 * Runs a partial order, without stages. One loop starts the ready steps, however they became so, which keeps the stack
 * flat. Nested plans are part of the same graph, and share the bound on concurrency.
 */
export class Executor {
  readonly #frontier: Frontier;
  readonly #lanes = new Lanes((lane, succeeded, error) => this.#resume(lane, succeeded, error));
  readonly #openPlans = new Set<number>();
  readonly #ledger: Ledger;
  readonly #reporter: Reporter;
  readonly #host: RunHost;
  readonly #checkpoints: Checkpoints | undefined;
  readonly #turnstile: Turnstile | undefined;
  /** How many of the running steps only wait. */
  #passive = 0;
  #ending: Ending | undefined;
  #interrupted = false;
  #advancing = false;
  #unrecorded = false;
  #finish: (() => void) | undefined;

  constructor(
    private readonly plan: FlatPlan,
    private readonly settings: ExecutorSettings,
  ) {
    this.#turnstile = Turnstile.for(plan);
    const urgencies = settings.concurrency < Infinity || this.#turnstile ? remainingTimes(plan) : undefined;
    this.#frontier = new Frontier(plan, (opener) => this.#settle(opener, "done"), urgencies);
    this.#ledger = new Ledger(plan.steps);
    const { id, context, monitor, resumption, onCheckpoint } = settings;
    for (const [node, outcome] of resumption?.finished ?? []) this.#ledger.record(node, outcome);
    this.#reporter = new Reporter(plan, id, this.#ledger, monitor);
    this.#host = { id, context, progress: (node, detail) => this.#progress(node, detail) };
    this.#checkpoints =
      onCheckpoint &&
      new Checkpoints({
        save: () => onCheckpoint(this.#reporter.write("running")),
        onSaved: (nodes) => {
          this.#unrecorded = false;
          for (const node of nodes) this.#frontier.release(node);
          this.#advance();
        },
        onFailure: (error) => {
          if (this.#ending?.status === "achieved") this.#ending = undefined;
          this.#fail("A checkpoint could not be stored", error);
          this.#advance();
        },
      });
  }

  /** Resolves once every step that began has settled. `conclude` then gives the outcome. */
  run(): Promise<void> {
    const { signal, monitor, contract, resumption } = this.settings;
    const onAbort = () => this.stop(signal!.reason);
    // A change is looked at once its author has returned, so that one made of several calls is seen whole.
    const unwatch = monitor?.watch(() => queueMicrotask(() => this.#advance()));
    signal?.addEventListener("abort", onAbort);
    return new Promise((resolve) => {
      this.#finish = () => {
        this.#finish = undefined;
        signal?.removeEventListener("abort", onAbort);
        unwatch?.();
        resolve();
      };
      if (signal?.aborted) return onAbort();
      if (monitor && contract) this.#admitWhole(contract, monitor);
      // The run's id is stored before any step can hand it on in its idempotency key.
      if (this.#checkpoints && !resumption && !this.#ending) {
        this.#unrecorded = true;
        this.#checkpoints.request();
      }
      this.#advance();
    });
  }

  stop(reason: unknown): void {
    if (!this.#finish) return;
    this.#end({ status: "stopped", message: "The run was stopped.", cause: reason });
    this.#advance();
  }

  /** The report of a run that has done its job. Otherwise it throws. */
  conclude(): Report {
    for (const node of [...this.#openPlans].reverse()) {
      const failed = this.#ledger.hasFailureIn(node);
      this.#record(node, failed ? "failed" : "stopped", this.#ending?.cause);
    }
    const ending = this.#ending;
    const cutShort = this.#interrupted || !this.#ledger.complete;
    const report = this.#reporter.write(
      !ending || (ending.status === "achieved" && !cutShort) ? "succeeded" : ending.status,
    );
    const didItsJob = !ending || ending.status === "achieved";
    try {
      this.settings.audience()?.emit("finish", report as never);
    } catch (error) {
      // It must not hide why a run failed.
      if (didItsJob)
        throw new ExecutionError(explain("A listener for finish threw", error), { ...report, status: "failed" }, error);
    }
    if (didItsJob) return report;
    throw new ExecutionError(ending.message, report, ending.cause);
  }

  #advance(): void {
    if (this.#advancing || !this.#finish) return;
    this.#advancing = true;
    const { monitor, concurrency } = this.settings;
    for (let started = 0; !this.#ending && !this.#unrecorded; started++) {
      if (monitor) this.#checkGoals(monitor);
      if (this.#ending || this.#frontier.isEmpty) break;
      if (this.#lanes.running - this.#passive >= concurrency && !this.#frontier.hasPassive) break;
      // `advancing` stays set, so that nothing else starts steps or ends the run until the next batch.
      if (started === BATCH) return void Promise.resolve().then(this.#nextBatch);
      this.#start(this.#frontier.take());
    }
    // A plan whose steps all finished in spite of a stop has had its own effects too.
    if (this.#ending && monitor && this.#ledger.succeeded) this.#checkGoals(monitor);
    this.#advancing = false;
    if (this.#lanes.running === 0 && !this.#checkpoints?.busy) this.#finish();
  }

  readonly #nextBatch = (): void => {
    this.#advancing = false;
    this.#advance();
  };

  #checkGoals(monitor: Monitor): void {
    try {
      if (this.#ledger.complete) monitor.end(WHOLE, true);
      const safe = monitor.goalsAreSafe();
      if (safe === false && this.#ledger.complete) {
        const cause = new EveError("goals-not-reached", "The knowledge base changed in a way that the plan missed.");
        this.#fail("Every step has run, but the goals do not hold", cause);
      } else if (safe && !this.#ledger.complete) {
        const cause = new EveError("stopped", "The goals hold already.");
        this.#end({ status: "achieved", message: cause.message, cause });
      }
    } catch (error) {
      this.#fail("The goals could not be checked", error);
    }
  }

  #start(node: number): void {
    const step = this.plan.steps[node]!;
    const { event, closedBy } = step;
    if (this.#ledger.hasEnded(node)) return this.#frontier.release(closedBy ?? node);
    if (this.#turnstile && !this.#turnstile.enter(node)) return;
    if (this.settings.monitor && !this.#admit(node, this.settings.monitor)) return;
    if (closedBy !== undefined) {
      this.#openPlans.add(node);
      this.#emit("step:start", node);
      return this.#frontier.release(node);
    }
    const lane = this.#lanes.take(node);
    this.#emit("step:start", node);
    if (this.#ending) return this.#settle(this.#lanes.leave(lane), "stopped");
    if (event.schema.isPassive) this.#passive++;
    const policy = policyOf(step, this.plan.steps, this.settings.policy);
    if (policy) return (lane.run = new Supervisor(this.#supervised(lane), policy, this.settings)).start();
    const run = (lane.run = new StepRun(this.#host, node, step, 1));
    try {
      const result = event.schema.perform(run, event.values) as Partial<PromiseLike<unknown>> | null | undefined;
      if (typeof result?.then === "function") void Promise.resolve(result).then(lane.onSuccess, lane.onFailure);
      else lane.onSuccess();
    } catch (error) {
      lane.onFailure(error);
    }
  }

  #supervised({ node, onSuccess, onFailure }: Lane): Supervised {
    const step = this.plan.steps[node]!;
    return {
      prepare: (attempt) => new StepRun(this.#host, node, step, attempt),
      perform: (run) => step.event.schema.perform(run, step.event.values),
      onRetry: (retry) => this.#emit("step:retry", node, retry),
      onSuccess,
      onFailure,
    };
  }

  #progress(node: number, detail: unknown): void {
    if (!this.#ledger.hasEnded(node)) this.#emit("step:progress", node, { detail });
  }

  #admitWhole(plan: Instance, monitor: Monitor): void {
    try {
      const obstacle = monitor.begin(WHOLE, plan, Boolean(this.settings.resumption?.finished.size));
      if (obstacle !== undefined) throw cannotBegin(obstacle);
    } catch (error) {
      this.#fail(`The plan ${formatInstance(plan)} failed`, error);
    }
  }

  /** Checks the preconditions, and settles the step if they are false. */
  #admit(node: number, monitor: Monitor): boolean {
    const { event, optional, closedBy } = this.plan.steps[node]!;
    try {
      const begun = this.settings.resumption?.begun.has(node);
      const obstacle = closedBy === undefined || needsRoles(event) ? monitor.begin(node, event, begun) : undefined;
      if (obstacle === undefined) return true;
      if (!optional) throw cannotBegin(obstacle);
      if (closedBy !== undefined) this.#ledger.skipInside(node);
      this.#settle(node, "skipped", obstacle);
    } catch (error) {
      this.#settle(node, "failed", error);
    }
    return false;
  }

  #resume(lane: Lane, succeeded: boolean, error: unknown): void {
    const wasAdvancing = this.#advancing;
    this.#advancing = true;
    if (this.plan.steps[lane.node]!.event.schema.isPassive) this.#passive--;
    this.#settle(this.#lanes.leave(lane), succeeded ? "done" : "failed", error);
    this.#advancing = wasAdvancing;
    this.#advance();
  }

  #settle(node: number, result: Outcome, detail?: unknown): void {
    const { id, event, closedBy } = this.plan.steps[node]!;
    const outcome = result === "failed" && this.#ending ? "stopped" : result;
    if (outcome === "failed") this.#fail(`Step ${printable(id)} ${formatInstance(event)} failed`, detail);
    this.#record(node, outcome, detail);
    if (outcome !== "done" && outcome !== "skipped") return;
    if (this.#turnstile) for (const waiting of this.#turnstile.leave(node)) this.#frontier.add(waiting);
    if (this.#checkpoints) this.#checkpoints.request(closedBy ?? node);
    else this.#frontier.release(closedBy ?? node);
  }

  #record(node: number, outcome: Outcome, detail: unknown): void {
    this.#ledger.record(node, outcome);
    if (this.#openPlans.size > 0) this.#openPlans.delete(node);
    try {
      this.settings.monitor?.end(node, outcome === "done");
    } catch (error) {
      this.#fail("The knowledge base could not be updated", error);
    }
    if (outcome === "done") this.#emit("step:success", node);
    else if (outcome === "failed") this.#emit("step:failure", node, { error: detail });
    else if (outcome === "skipped") this.#emit("step:skip", node, { reason: detail });
    else this.#emit("step:stop", node, detail instanceof Abandoned ? { abandoned: true } : undefined);
  }

  #emit(name: Exclude<keyof ExecutionEvents, "finish">, node: number, extra?: object): void {
    const audience = this.settings.audience();
    if (!audience) return;
    const { id, event } = this.plan.steps[node]!;
    try {
      audience.emit(name, { id, type: event.schema.name, roles: roleValues(event), ...extra } as never);
    } catch (error) {
      this.#fail(`A listener for ${name} threw`, error);
    }
  }

  #fail(what: string, cause: unknown): void {
    this.#end({ status: "failed", message: explain(what, cause), cause });
  }

  #end(ending: Ending): void {
    if (this.#ending) return;
    this.#ending = ending;
    const reason = ending.status === "failed" ? new EveError("stopped", ending.message, ending) : ending.cause;
    this.#interrupted = this.#lanes.abort(reason);
  }
}

function cannotBegin(obstacle: string): EveError {
  return new EveError("precondition-failed", `It cannot begin, because ${obstacle}.`);
}

function explain(what: string, cause: unknown): string {
  const detail = cause instanceof Error ? cause.message : typeof cause === "string" ? cause : undefined;
  return detail ? `${what}: ${detail}` : `${what}.`;
}
