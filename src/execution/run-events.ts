import type { FlatPlan } from "../model/flat-plan.js";
import { roleValues } from "../model/schema.js";
import { failure, type EarlyEnd } from "./early-end.js";
import type { ExecutorSettings } from "./executor-settings.js";
import type { StepOutcome } from "./outcome-log.js";
import type { ExecutionEvents } from "./report.js";
import { Abandoned } from "./supervisor.js";

/** Hears of listeners that fail. */
interface ListenerFailures {
  onThrow(end: EarlyEnd): void;
  /** An async listener has rejected. The run does not wait for listeners, so it may be over. */
  onRejection(end: EarlyEnd): void;
}

/** Emits the events about the steps of one run. */
export class RunEvents {
  constructor(
    private readonly plan: FlatPlan,
    private readonly emitter: ExecutorSettings["emitter"],
    private readonly failures: ListenerFailures,
  ) {}

  emit(name: Exclude<keyof ExecutionEvents, "finish">, node: number, extra?: object): void {
    const emitter = this.emitter();
    if (!emitter) return;
    const { id, event } = this.plan.nodes[node]!;
    const stepEvent = { id, type: event.schema.name, roles: roleValues(event), ...extra };
    const endFor = (error: unknown) => failure(`A listener for ${name} threw`, error);
    try {
      emitter.emit(name, stepEvent as never, (error) => this.failures.onRejection(endFor(error)));
    } catch (error) {
      this.failures.onThrow(endFor(error));
    }
  }

  /** `detail` is the step's error, or the reason for which it was skipped. */
  emitOutcome(node: number, outcome: StepOutcome, detail: unknown): void {
    switch (outcome) {
      case "done":
        this.emit("step:success", node);
        break;
      case "failed":
        this.emit("step:failure", node, { error: detail });
        break;
      case "skipped":
        this.emit("step:skip", node, { reason: detail });
        break;
      case "stopped":
        this.emit("step:stop", node, detail instanceof Abandoned ? { abandoned: true } : undefined);
        break;
    }
  }
}
