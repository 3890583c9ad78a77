import type { FlatPlan } from "../model/flat-plan.js";
import { needsRoles } from "../model/nesting.js";
import { remainingTimes } from "../model/schedule.js";
import { formatInstance, roleValues, type Instance } from "../model/schema.js";
import type { StepPolicy } from "../model/step-policy.js";
import { printable } from "../support/errors.js";
import { CheckpointQueue } from "./checkpoint-queue.js";
import type { Clock } from "./clock.js";
import { abortReasonOf, achieved, cannotBegin, failure, goalsMissed, stopped, type EarlyEnd } from "./early-end.js";
import type { Monitor } from "./monitor.js";
import { OutcomeLog, type StepOutcome } from "./outcome-log.js";
import { OverlapGuard } from "./overlap-guard.js";
import { policyOf } from "./policy.js";
import { ReadyQueue } from "./ready-queue.js";
import { ReportWriter } from "./report-writer.js";
import { ExecutionError, type Checkpoint, type ExecutionEvents, type Report } from "./report.js";
import type { Resumption } from "./resumption.js";
import { RunningSteps, type StepSlot } from "./running-steps.js";
import { StepRun, type RunHost } from "./step-run.js";
import { Abandoned, Supervisor, type SupervisedStep } from "./supervisor.js";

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
  readonly emitter: () => { emit(name: keyof ExecutionEvents, event: never): unknown } | undefined;
}

/** Stands for the outermost plan, which is no node. */
const WHOLE_PLAN = -1;

/** After this many starts in a row, those that have finished get to settle, and their memory is reused. */
const BATCH_SIZE = 256;

/**
 * Runs a partial order, without stages. One loop, `#advance`, starts the ready steps, however they became so, which
 * keeps the stack flat. Nested plans are part of the same graph, and share the bound on concurrency.
 */
export class Executor {
  readonly #ready: ReadyQueue;
  readonly #running = new RunningSteps({
    onSuccess: (slot) => this.#onActionEnded(slot, "done", undefined),
    onFailure: (slot, error) => this.#onActionEnded(slot, "failed", error),
  });
  /** The groups that have begun and not ended. */
  readonly #openGroups = new Set<number>();
  readonly #outcomes: OutcomeLog;
  readonly #reports: ReportWriter;
  readonly #host: RunHost;
  readonly #checkpoints: CheckpointQueue | undefined;
  readonly #overlapGuard: OverlapGuard | undefined;
  /** How many of the running steps only wait. */
  #passiveCount = 0;
  #earlyEnd: EarlyEnd | undefined;
  /** Whether the early end reached a step that was listening to its signal. */
  #hasInterrupted = false;
  #isAdvancing = false;
  #awaitsFirstCheckpoint = false;
  /** Ends `run`. It is set only while the run is under way. */
  #finish: (() => void) | undefined;

  constructor(
    private readonly plan: FlatPlan,
    private readonly settings: ExecutorSettings,
  ) {
    const { id, context, monitor, resumption, onCheckpoint, concurrency } = settings;
    this.#overlapGuard = OverlapGuard.for(plan);
    // Where steps may have to wait, those on the longest remaining path go first.
    const mayWait = concurrency < Infinity || this.#overlapGuard !== undefined;
    this.#ready = new ReadyQueue(plan, {
      onGroupComplete: (group) => this.#settle(group, "done"),
      urgencies: mayWait ? remainingTimes(plan) : undefined,
    });

    this.#outcomes = new OutcomeLog(plan);
    for (const [node, outcome] of resumption?.finished ?? []) this.#outcomes.record(node, outcome);
    this.#reports = new ReportWriter(plan, id, this.#outcomes, monitor);
    this.#host = { id, context, progress: (node, detail) => this.#onProgress(node, detail) };
    this.#checkpoints =
      onCheckpoint &&
      new CheckpointQueue({
        save: () => onCheckpoint(this.#reports.write("running")),
        onSaved: (nodes) => this.#onCheckpointSaved(nodes),
        onFailure: (error) => this.#onCheckpointFailed(error),
      });
  }

  /** Resolves once every step that began has settled. `conclude` then gives the outcome. */
  run(): Promise<void> {
    const { signal, monitor } = this.settings;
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
      if (signal?.aborted) onAbort();
      else this.#begin();
    });
  }

  stop(reason: unknown): void {
    if (!this.#finish) return;
    this.#endEarly(stopped(reason));
    this.#advance();
  }

  /** The report of a run that has done its job. Otherwise it throws. */
  conclude(): Report {
    for (const group of [...this.#openGroups].reverse()) {
      const outcome = this.#outcomes.hasFailureIn(group) ? "failed" : "stopped";
      this.#record(group, outcome, this.#earlyEnd?.cause);
    }

    const report = this.#reports.write(this.#finalStatus());
    const problem = this.#earlyEnd?.status === "achieved" ? undefined : this.#earlyEnd;
    try {
      this.settings.emitter()?.emit("finish", report as never);
    } catch (error) {
      // It must not hide why a run failed.
      const { message } = failure("A listener for finish threw", error);
      if (!problem) throw new ExecutionError(message, { ...report, status: "failed" }, error);
    }
    if (problem) throw new ExecutionError(problem.message, report, problem.cause);
    return report;
  }

  #finalStatus(): Report["status"] {
    if (!this.#earlyEnd) return "succeeded";
    const ranInFull = this.#outcomes.isComplete && !this.#hasInterrupted;
    return this.#earlyEnd.status === "achieved" && ranInFull ? "succeeded" : this.#earlyEnd.status;
  }

  #begin(): void {
    const { monitor, contract, resumption } = this.settings;
    if (monitor && contract) this.#admitWholePlan(contract, monitor);
    // The run's id is stored before any step can hand it on in its idempotency key.
    if (this.#checkpoints && !resumption && !this.#earlyEnd) {
      this.#awaitsFirstCheckpoint = true;
      this.#checkpoints.request();
    }
    this.#advance();
  }

  /** Starts every step that can start, and ends the run if nothing is left to wait for. */
  #advance(): void {
    if (this.#isAdvancing || !this.#finish) return;
    this.#isAdvancing = true;
    const { monitor } = this.settings;
    for (let started = 0; !this.#earlyEnd && !this.#awaitsFirstCheckpoint; started++) {
      if (monitor) this.#checkGoals(monitor);
      if (this.#earlyEnd || !this.#canStartStep()) break;
      if (started === BATCH_SIZE) {
        // `isAdvancing` stays set, so that nothing else starts steps or ends the run until the next batch.
        void Promise.resolve().then(this.#nextBatch);
        return;
      }
      this.#start(this.#ready.take());
    }

    // A plan whose steps all finished in spite of a stop has had its own effects too.
    if (this.#earlyEnd && monitor && this.#outcomes.hasSucceeded) this.#checkGoals(monitor);
    this.#isAdvancing = false;
    if (this.#running.count === 0 && !this.#checkpoints?.isBusy) this.#finish();
  }

  readonly #nextBatch = (): void => {
    this.#isAdvancing = false;
    this.#advance();
  };

  #canStartStep(): boolean {
    if (this.#ready.isEmpty) return false;
    return this.#running.count - this.#passiveCount < this.settings.concurrency || this.#ready.hasPassive;
  }

  #checkGoals(monitor: Monitor): void {
    const { isComplete } = this.#outcomes;
    try {
      if (isComplete) monitor.succeed(WHOLE_PLAN);
      const areSafe = monitor.goalsAreSafe();
      if (areSafe === false && isComplete) this.#endEarly(goalsMissed());
      else if (areSafe && !isComplete) this.#endEarly(achieved());
    } catch (error) {
      this.#endEarly(failure("The goals could not be checked", error));
    }
  }

  #start(node: number): void {
    if (this.#outcomes.hasEnded(node)) {
      // It finished in an earlier run.
      this.#ready.release(this.plan.lastNodeOf(node));
      return;
    }
    if (this.#overlapGuard && !this.#overlapGuard.enter(node)) return;
    if (this.settings.monitor && !this.#admit(node, this.settings.monitor)) return;
    if (this.plan.isAction(node)) this.#startAction(node);
    else this.#startGroup(node);
  }

  #startGroup(group: number): void {
    this.#openGroups.add(group);
    this.#emit("step:start", group);
    this.#ready.release(group);
  }

  #startAction(node: number): void {
    const step = this.plan.nodes[node]!;
    const { schema, values } = step.event;
    const slot = this.#running.take(node);
    this.#emit("step:start", node);
    if (this.#earlyEnd) {
      // A listener has ended the run.
      this.#running.free(slot);
      this.#settle(node, "stopped");
      return;
    }

    if (schema.isPassive) this.#passiveCount++;
    const policy = policyOf(this.plan, node, this.settings.policy);
    if (policy) {
      const supervisor = new Supervisor(this.#supervised(slot), policy, this.settings);
      slot.run = supervisor;
      supervisor.start();
      return;
    }

    const run = new StepRun(this.#host, node, step, 1);
    slot.run = run;
    try {
      const result = schema.perform(run, values) as Partial<PromiseLike<unknown>> | null | undefined;
      if (typeof result?.then === "function") void Promise.resolve(result).then(slot.onSuccess, slot.onFailure);
      else slot.onSuccess();
    } catch (error) {
      slot.onFailure(error);
    }
  }

  #supervised({ node, onSuccess, onFailure }: StepSlot): SupervisedStep {
    const step = this.plan.nodes[node]!;
    return {
      prepare: (attempt) => new StepRun(this.#host, node, step, attempt),
      perform: (run) => step.event.schema.perform(run, step.event.values),
      onRetry: (retry) => this.#emit("step:retry", node, retry),
      onSuccess,
      onFailure,
    };
  }

  #admitWholePlan(plan: Instance, monitor: Monitor): void {
    try {
      const hasBegun = Boolean(this.settings.resumption?.finished.size);
      const obstacle = monitor.begin(WHOLE_PLAN, plan, { hasBegun });
      if (obstacle !== undefined) throw cannotBegin(obstacle);
    } catch (error) {
      this.#endEarly(failure(`The plan ${formatInstance(plan)} failed`, error));
    }
  }

  /** Checks the preconditions, and settles the step if they are false. */
  #admit(node: number, monitor: Monitor): boolean {
    const { kind, event, optional } = this.plan.nodes[node]!;
    if (kind === "entry" && !needsRoles(event)) return true;
    try {
      const hasBegun = this.settings.resumption?.begunGroups.has(node) ?? false;
      const obstacle = monitor.begin(node, event, { hasBegun });
      if (obstacle === undefined) return true;
      if (!optional) throw cannotBegin(obstacle);
      if (kind === "entry") this.#outcomes.skipInside(node);
      this.#settle(node, "skipped", obstacle);
    } catch (error) {
      this.#settle(node, "failed", error);
    }
    return false;
  }

  #onProgress(node: number, detail: unknown): void {
    if (!this.#outcomes.hasEnded(node)) this.#emit("step:progress", node, { detail });
  }

  #onActionEnded(slot: StepSlot, outcome: "done" | "failed", error: unknown): void {
    const { node } = slot;
    // No listener may start steps or end the run until this one is fully settled.
    const wasAdvancing = this.#isAdvancing;
    this.#isAdvancing = true;
    if (this.plan.nodes[node]!.event.schema.isPassive) this.#passiveCount--;
    this.#running.free(slot);
    this.#settle(node, outcome, error);
    this.#isAdvancing = wasAdvancing;
    this.#advance();
  }

  #onCheckpointSaved(nodes: readonly number[]): void {
    this.#awaitsFirstCheckpoint = false;
    for (const node of nodes) this.#ready.release(node);
    this.#advance();
  }

  #onCheckpointFailed(error: unknown): void {
    // A run whose progress is not stored has failed, even if its goals hold.
    if (this.#earlyEnd?.status === "achieved") this.#earlyEnd = undefined;
    this.#endEarly(failure("A checkpoint could not be stored", error));
    this.#advance();
  }

  /**
   * Records how a step ended, and lets its successors go on once that is stored. `detail` is the error or the reason.
   */
  #settle(node: number, result: StepOutcome, detail?: unknown): void {
    // A step that throws after the run has ended early is taken to obey its signal.
    const outcome = result === "failed" && this.#earlyEnd ? "stopped" : result;
    if (outcome === "failed") {
      const { id, event } = this.plan.nodes[node]!;
      this.#endEarly(failure(`Step ${printable(id)} ${formatInstance(event)} failed`, detail));
    }
    this.#record(node, outcome, detail);
    if (outcome === "failed" || outcome === "stopped") return;

    if (this.#overlapGuard) {
      for (const waiting of this.#overlapGuard.leave(node)) this.#ready.add(waiting);
    }
    const lastNode = this.plan.lastNodeOf(node);
    if (this.#checkpoints) this.#checkpoints.request(lastNode);
    else this.#ready.release(lastNode);
  }

  #record(node: number, outcome: StepOutcome, detail: unknown): void {
    this.#outcomes.record(node, outcome);
    if (this.#openGroups.size > 0) this.#openGroups.delete(node);
    try {
      if (outcome === "done") this.settings.monitor?.succeed(node);
      else this.settings.monitor?.forget(node);
    } catch (error) {
      this.#endEarly(failure("The knowledge base could not be updated", error));
    }

    switch (outcome) {
      case "done":
        this.#emit("step:success", node);
        break;
      case "failed":
        this.#emit("step:failure", node, { error: detail });
        break;
      case "skipped":
        this.#emit("step:skip", node, { reason: detail });
        break;
      case "stopped":
        this.#emit("step:stop", node, detail instanceof Abandoned ? { abandoned: true } : undefined);
        break;
    }
  }

  #emit(name: Exclude<keyof ExecutionEvents, "finish">, node: number, extra?: object): void {
    const emitter = this.settings.emitter();
    if (!emitter) return;
    const { id, event } = this.plan.nodes[node]!;
    try {
      emitter.emit(name, { id, type: event.schema.name, roles: roleValues(event), ...extra } as never);
    } catch (error) {
      this.#endEarly(failure(`A listener for ${name} threw`, error));
    }
  }

  #endEarly(earlyEnd: EarlyEnd): void {
    if (this.#earlyEnd) return;
    this.#earlyEnd = earlyEnd;
    this.#hasInterrupted = this.#running.abort(abortReasonOf(earlyEnd));
  }
}
