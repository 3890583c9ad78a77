import type { FlatPlan } from "../model/flat-plan.js";
import { needsRoles } from "../model/nesting.js";
import { remainingTimes } from "../model/schedule.js";
import { formatInstance, type Instance } from "../model/schema.js";
import { printable } from "../support/errors.js";
import { CheckpointQueue } from "./checkpoint-queue.js";
import {
  abortReasonOf,
  achieved,
  cannotBegin,
  failure,
  goalsMissed,
  stopped,
  endedEarlier,
  withRemark,
  type EarlyEnd,
} from "./early-end.js";
import type { ExecutorSettings } from "./executor-settings.js";
import type { Monitor } from "./monitor.js";
import { OutcomeLog, type StepOutcome } from "./outcome-log.js";
import { OverlapGuard } from "./overlap-guard.js";
import { policyOf } from "./policy.js";
import { ReadyQueue } from "./ready-queue.js";
import { ReportWriter } from "./report-writer.js";
import { ExecutionError, type Report } from "./report.js";
import { WHOLE_PLAN } from "./result-log.js";
import { interruptedActions } from "./resumption.js";
import { actionsToCompensate, Rollback, type RollbackState } from "./rollback.js";
import { RunEvents } from "./run-events.js";
import { RunningSteps, type StepSlot } from "./running-steps.js";
import { NO_RESULTS, type StepResults } from "./step-records.js";
import { StepRun, type RunHost } from "./step-run.js";
import { Supervisor, type SupervisedStep } from "./supervisor.js";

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
  /** The actions that have begun, and then failed or were stopped. */
  readonly #unfinished: number[] = [];
  readonly #outcomes: OutcomeLog;
  readonly #reports: ReportWriter;
  readonly #events: RunEvents;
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
  #isConcluded = false;
  /** Ends `#runSteps`. It is set only while that is under way. */
  #finish: (() => void) | undefined;

  constructor(
    private readonly plan: FlatPlan,
    private readonly settings: ExecutorSettings,
  ) {
    const { id, context, monitor, results, resumption, onCheckpoint, concurrency, mayRollBack } = settings;
    this.#overlapGuard = OverlapGuard.for(plan);
    // Where steps may have to wait, those on the longest remaining path go first.
    const mayWait = concurrency < Infinity || this.#overlapGuard !== undefined;
    this.#ready = new ReadyQueue(plan, {
      onGroupComplete: (group) => this.#settle(group, "done", NO_RESULTS),
      urgencies: mayWait ? remainingTimes(plan) : undefined,
    });

    this.#outcomes = new OutcomeLog(plan);
    for (const [node, outcome] of resumption?.finished ?? []) this.#outcomes.record(node, outcome);
    const changes = monitor?.changes;
    this.#reports = new ReportWriter({ id, plan, outcomes: this.#outcomes, results, changes, mayRollBack });
    this.#events = new RunEvents(plan, settings.emitter, {
      onThrow: (end) => this.#endEarly(end),
      onRejection: (end) => this.#onListenerRejected(end),
    });
    this.#host = { id, context, outputs: results, progress: (node, detail) => this.#onProgress(node, detail) };
    this.#checkpoints =
      onCheckpoint &&
      new CheckpointQueue({
        save: () => onCheckpoint(this.#reports.checkpoint()),
        onSaved: (nodes) => this.#onCheckpointSaved(nodes),
        onFailure: (error) => this.#onCheckpointFailed(error),
      });
  }

  /** Resolves once every step that began has settled, and any rollback is over. `conclude` then gives the outcome. */
  run(): Promise<void> {
    const { resumption, mayRollBack } = this.settings;
    if (resumption?.rollback) {
      for (const [node, outcome] of resumption.unfinished) this.#outcomes.record(node, outcome);
      this.#earlyEnd = endedEarlier(resumption.rollback.after);
      return this.#rollBack(resumption.rollback);
    }
    return mayRollBack ? this.#runStepsOrRollBack() : this.#runSteps();
  }

  async #runStepsOrRollBack(): Promise<void> {
    await this.#runSteps();
    const after = this.#earlyEnd?.status;
    if (after === undefined || after === "achieved") return;
    this.#closeGroups();
    const { resumption } = this.settings;
    const begun = [...(resumption ? interruptedActions(this.plan, resumption) : []), ...this.#unfinished];
    await this.#rollBack({ after, due: actionsToCompensate(this.plan, this.#outcomes, begun), compensated: [] });
  }

  async #rollBack(state: RollbackState): Promise<void> {
    const { plan, settings } = this;
    const endedRun = { plan, settings, outcomes: this.#outcomes, reports: this.#reports, events: this.#events };
    const remark = await new Rollback(state, endedRun).run();
    this.#earlyEnd = withRemark(this.#earlyEnd!, remark);
  }

  #runSteps(): Promise<void> {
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
    this.#closeGroups();
    this.#isConcluded = true;
    const report = this.#reports.report(this.#finalStatus());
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

  #closeGroups(): void {
    for (const group of [...this.#openGroups].reverse()) {
      const outcome = this.#outcomes.hasFailureIn(group) ? "failed" : "stopped";
      this.#record(group, outcome, this.#earlyEnd?.cause);
    }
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
      if (isComplete) this.settings.results.succeed(WHOLE_PLAN, NO_RESULTS);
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
    this.#events.emit("step:start", group);
    this.#ready.release(group);
  }

  #startAction(node: number): void {
    const step = this.plan.nodes[node]!;
    const { schema, values } = step.event;
    const slot = this.#running.take(node);
    this.#events.emit("step:start", node);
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

  #supervised(slot: StepSlot): SupervisedStep {
    const { node, onSuccess, onFailure } = slot;
    const step = this.plan.nodes[node]!;
    return {
      prepare: (attempt) => new StepRun(this.#host, node, step, attempt),
      perform: (run) => step.event.schema.perform(run, step.event.values),
      onRetry: (retry) => {
        this.settings.results.keepUnfinished(node, slot.results());
        this.#events.emit("step:retry", node, retry);
      },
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
    if (!this.#outcomes.hasEnded(node)) this.#events.emit("step:progress", node, { detail });
  }

  #onActionEnded(slot: StepSlot, outcome: "done" | "failed", error: unknown): void {
    const { node } = slot;
    // No listener may start steps or end the run until this one is fully settled.
    const wasAdvancing = this.#isAdvancing;
    this.#isAdvancing = true;
    if (this.plan.nodes[node]!.event.schema.isPassive) this.#passiveCount--;
    const results = slot.results();
    this.#running.free(slot);

    const missingOutput = outcome === "done" ? this.settings.results.missingOutputOf(node, results) : undefined;
    if (outcome === "done" && !missingOutput) {
      this.#settle(node, "done", results);
    } else {
      this.#unfinished.push(node);
      this.settings.results.keepUnfinished(node, results);
      this.#settle(node, "failed", missingOutput ?? error);
    }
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
   * Records how a step ended, and lets its successors go on once that is stored. `detail` is its results, its error or
   * the reason.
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
      if (outcome === "done") this.settings.results.succeed(node, detail as StepResults);
      else this.settings.monitor?.forget(node);
    } catch (error) {
      this.#endEarly(failure("The knowledge base could not be updated", error));
    }

    this.#events.emitOutcome(node, outcome, detail);
  }

  /** Once the run is over, nothing is left that could report the error, so it stays the rejection that it was. */
  #onListenerRejected(end: EarlyEnd): void {
    if (this.#isConcluded) throw end.cause;
    this.#endEarly(end);
    this.#advance();
  }

  #endEarly(earlyEnd: EarlyEnd): void {
    if (this.#earlyEnd) return;
    this.#earlyEnd = earlyEnd;
    this.#hasInterrupted = this.#running.abort(abortReasonOf(earlyEnd));
  }
}
