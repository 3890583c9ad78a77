import { mergePolicies, policyOf } from "../execution/policy.js";
import { isDefect } from "../execution/step-exchange.js";
import { FlatPlan, type FlatNode } from "../model/flat-plan.js";
import type { EventValue } from "../model/plan-state.js";
import type { Run } from "../model/run.js";
import type { StepPolicy } from "../model/step-policy.js";
import type { StepFailure } from "./step-failure.js";

/** How an action that has begun is doing. */
interface ActionRecord {
  attempt: number;
  /** The error of its latest attempt, unless that only obeyed a stop. */
  failure?: { readonly error: unknown; readonly hasEndedRun: boolean } | undefined;
}

/**
 * Watches the run of one commitment for an error that is final: a defect, or one that `retryIf` refuses. An error of a
 * step that never began, such as a false precondition, is not final.
 */
export class FinalErrorWatch {
  /** By the path of the action. */
  readonly #actions = new Map<string, ActionRecord>();

  constructor(
    private readonly event: EventValue,
    private readonly agentPolicy: StepPolicy | undefined,
  ) {}

  /** The step with a `perform` that is watched. A run that is being stopped does not tell of its steps' errors. */
  watch(step: FlatNode): FlatNode {
    const { id, event } = step;
    const perform: typeof event.schema.perform = (run, values) => {
      const record: ActionRecord = { attempt: run.attempt };
      this.#actions.set(id, record);
      const result = event.schema.perform(run, values);
      if (result instanceof Promise) result.catch((error: unknown) => noteRejection(record, run, error));
      return result;
    };
    return { ...step, event: { ...event, schema: { ...event.schema, perform } } };
  }

  /** The action has succeeded, or is to be tried again. */
  forget(id: string): void {
    this.#actions.delete(id);
  }

  noteFailure(id: string, error: unknown): void {
    const record = this.#actions.get(id);
    if (record) record.failure = { error, hasEndedRun: true };
  }

  /** The actions whose errors are final, once the run has ended. */
  finalFailures(): StepFailure[] {
    const failures: StepFailure[] = [];
    for (const [id, { attempt, failure }] of this.#actions) {
      if (!failure) continue;
      const { error, hasEndedRun } = failure;
      const { event, policy } = this.#actionAt(id);
      // If it failed with retries left, `retryIf` has refused already, and is not asked twice.
      const hadRetriesLeft = hasEndedRun && attempt <= (policy?.retries ?? 0);
      if (hadRetriesLeft || isDefect(error) || refuses(policy, error)) failures.push({ event, error });
    }
    return failures;
  }

  #actionAt(id: string): { event: EventValue; policy: StepPolicy | undefined } {
    const policy = mergePolicies(this.agentPolicy, this.event.schema.policy);
    if (!this.event.body) return { event: this.event, policy };
    const plan = FlatPlan.ofAllLevels(this.event);
    const node = plan.nodes.findIndex((step) => step.id === id);
    return { event: plan.nodes[node]!.event, policy: policyOf(plan, node, policy) };
  }
}

function noteRejection(record: ActionRecord, run: Run, error: unknown): void {
  if (!run.signal.aborted) record.failure ??= { error, hasEndedRun: false };
}

/** As in a run, a `retryIf` that throws or returns a promise allows no retry. */
function refuses(policy: StepPolicy | undefined, error: unknown): boolean {
  if (!policy?.retryIf) return false;
  try {
    const answer: unknown = policy.retryIf(error);
    return !answer || answer instanceof Promise;
  } catch {
    return true;
  }
}
