import type { FlatPlan } from "../state/flatten.js";
import { formatInstance, roleValues } from "../state/schema.js";
import { EveError, printable } from "../terms/errors.js";
import { Ledger, type Outcome } from "./ledger.js";
import type { Monitor } from "./monitor.js";
import { ExecutionError, type ExecutionEvents, type Report } from "./report.js";
import { StepRun } from "./step-run.js";

export interface ExecutorSettings {
  readonly signal: AbortSignal | undefined;
  readonly context: unknown;
  readonly concurrency: number;
  readonly monitor: Monitor | undefined;
  /** Where to send events, if anyone listens. */
  readonly audience: () => { emit(name: keyof ExecutionEvents, event: never): unknown } | undefined;
}

/** Why a run ends before its last step. The first reason counts. */
interface Ending {
  readonly status: "achieved" | "failed" | "stopped";
  readonly message: string;
  readonly cause: unknown;
}

/**
 * Runs a partial order. Each step counts its unfinished predecessors and becomes ready when none is left, so there are
 * no stages. One loop starts the ready steps, however they became so, which keeps the stack flat. Nested plans are part
 * of the same graph, and share the bound on concurrency.
 */
export class Executor {
  readonly #waitingFor: Int32Array;
  readonly #ready: Int32Array;
  #readyCount = 0;
  #started = 0;
  /** By node: the run of an action that has not settled. */
  readonly #runs: (StepRun | undefined)[];
  #running = 0;
  readonly #openPlans = new Set<number>();
  readonly #ledger: Ledger;
  #ending: Ending | undefined;
  #interrupted = false;
  #advancing = false;
  #finish: (() => void) | undefined;

  constructor(
    private readonly plan: FlatPlan,
    private readonly settings: ExecutorSettings,
  ) {
    const { size, to } = plan.graph;
    this.#waitingFor = new Int32Array(size);
    this.#ready = new Int32Array(size);
    this.#runs = new Array<StepRun | undefined>(size);
    this.#ledger = new Ledger(plan.steps);
    for (let edge = 0; edge < to.length; edge++) this.#waitingFor[to[edge]!]!++;
    for (let node = 0; node < size; node++) if (this.#waitingFor[node] === 0) this.#ready[this.#readyCount++] = node;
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
      else this.#advance();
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
    const report = this.#ledger.close(
      !ending || (ending.status === "achieved" && !cutShort) ? "succeeded" : ending.status,
    );
    this.settings.audience()?.emit("finish", report as never);
    if (!ending || ending.status === "achieved") return report;
    throw new ExecutionError(ending.message, report, ending.cause);
  }

  #advance(): void {
    if (this.#advancing || !this.#finish) return;
    this.#advancing = true;
    const { monitor, concurrency } = this.settings;
    while (!this.#ending) {
      if (monitor) this.#checkGoals(monitor);
      if (this.#ending || this.#started === this.#readyCount || this.#running >= concurrency) break;
      this.#start(this.#ready[this.#started++]!);
    }
    this.#advancing = false;
    if (this.#running === 0) this.#finish();
  }

  #checkGoals(monitor: Monitor): void {
    try {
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
    const { event, closedBy } = this.plan.steps[node]!;
    if (this.settings.monitor && !this.#admit(node, this.settings.monitor)) return;
    if (closedBy !== undefined) {
      this.#openPlans.add(node);
      this.#emit("step:start", node);
      return this.#release(node);
    }
    const run = (this.#runs[node] = new StepRun(event, this.settings.context));
    this.#running++;
    this.#emit("step:start", node);
    if (this.#ending) return this.#settle(node, "stopped");
    try {
      const result = event.schema.perform(run) as Partial<PromiseLike<unknown>> | null | undefined;
      if (typeof result?.then !== "function") return this.#settle(node, "done");
      void Promise.resolve(result).then(
        () => this.#resume(node, "done"),
        (error: unknown) => this.#resume(node, "failed", error),
      );
    } catch (error) {
      this.#settle(node, "failed", error);
    }
  }

  /** Checks the preconditions, and settles the step if they are false. */
  #admit(node: number, monitor: Monitor): boolean {
    const { event, optional, closedBy } = this.plan.steps[node]!;
    try {
      const obstacle = monitor.begin(node, event);
      if (obstacle === undefined) return true;
      if (!optional) throw new EveError("precondition-failed", `It cannot begin, because ${obstacle}.`);
      if (closedBy !== undefined) this.#skipInside(node);
      this.#settle(node, "skipped", obstacle);
    } catch (error) {
      this.#settle(node, "failed", error);
    }
    return false;
  }

  #skipInside(plan: number): void {
    const inside = new Set([plan]);
    // The nodes of a nested plan follow the one that closes it, without a gap.
    for (let node = this.plan.steps[plan]!.closedBy! + 1; inside.has(this.plan.steps[node]?.parent ?? -1); node++)
      if (inside.add(node) && this.plan.steps[node]!.openedBy === undefined) this.#ledger.record(node, "skipped");
  }

  #resume(node: number, outcome: Outcome, error?: unknown): void {
    this.#advancing = true;
    this.#settle(node, outcome, error);
    this.#advancing = false;
    this.#advance();
  }

  #settle(node: number, result: Outcome, detail?: unknown): void {
    const { id, event, closedBy } = this.plan.steps[node]!;
    const outcome = result === "failed" && this.#ending ? "stopped" : result;
    if (this.#runs[node]) {
      this.#runs[node] = undefined;
      this.#running--;
    }
    if (outcome === "failed") this.#fail(`Step ${printable(id)} ${formatInstance(event)} failed`, detail);
    this.#record(node, outcome, detail);
    if (outcome === "done" || outcome === "skipped") this.#release(closedBy ?? node);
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
    else this.#emit("step:stop", node);
  }

  #release(node: number): void {
    const { starts, items } = this.plan.graph.successors;
    for (let edge = starts[node]!; edge < starts[node + 1]!; edge++) {
      const next = items[edge]!;
      if (--this.#waitingFor[next]! > 0) continue;
      const { openedBy } = this.plan.steps[next]!;
      if (openedBy === undefined) this.#ready[this.#readyCount++] = next;
      else this.#settle(openedBy, "done");
    }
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
    const detail = cause instanceof Error ? cause.message : typeof cause === "string" ? cause : undefined;
    this.#end({ status: "failed", message: detail ? `${what}: ${detail}` : `${what}.`, cause });
  }

  #end(ending: Ending): void {
    if (this.#ending) return;
    this.#ending = ending;
    const reason = ending.status === "failed" ? new EveError("stopped", ending.message, ending) : ending.cause;
    this.#runs.forEach((run) => run && StepRun.abort(run, reason) && (this.#interrupted = true));
  }
}
