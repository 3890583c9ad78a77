import { Goals } from "../calculus/goals.js";
import { Executor, type ExecutorSettings } from "../execution/executor.js";
import { Monitor } from "../execution/monitor.js";
import { preflight, preflightPlan } from "../execution/preflight.js";
import { declaresConditions, flatten } from "../state/flatten.js";
import { makePlan, type EventValue } from "../state/plan-state.js";
import { EveError, describeValue } from "../terms/errors.js";
import { expectOptions } from "../terms/suggest.js";
import type { FactStore } from "./knowledge-base.js";
import { worldOf } from "./providers.js";

/** How to run an action or a plan. */
export interface ExecuteOptions {
  /** Stops the run when aborted. */
  readonly signal?: AbortSignal | undefined;
  /** Handed to every step: the application's services. */
  readonly context?: unknown;
  /** The most actions that run at once, those of nested plans included. By default there is no bound. */
  readonly concurrency?: number | undefined;
  /** Preconditions are checked here before each step, and effects applied after it. */
  readonly knowledgeBase?: FactStore | undefined;
}

export function expectSignal(signal: AbortSignal | undefined): void {
  if (signal === undefined || typeof (signal as Partial<AbortSignal> | null)?.addEventListener === "function") return;
  throw new EveError("invalid-argument", `The signal must be an AbortSignal, not ${describeValue(signal)}.`);
}

/** Checks a request to run an event, and readies an executor for it. */
export function prepareRun(
  event: EventValue,
  options: ExecuteOptions,
  audience: ExecutorSettings["audience"],
): Executor {
  expectOptions(options, ["signal", "context", "concurrency", "knowledgeBase"], "execute");
  const { signal, context, concurrency = Infinity, knowledgeBase } = options;
  expectSignal(signal);
  if (concurrency !== Infinity && !(Number.isInteger(concurrency) && concurrency >= 1))
    throw new EveError("invalid-argument", `The concurrency must be 1 or more, not ${describeValue(concurrency)}.`);
  // An action runs as the one step of a plan.
  const whole = event.body ? event : { ...event, body: makePlan([{ id: "e1", event, optional: false }]) };
  const plan = flatten(whole, () => true);
  if (event.body) preflightPlan(event);
  preflight(plan, knowledgeBase !== undefined);
  const goals = event.body?.goals;
  const monitor =
    knowledgeBase === undefined ? undefined : new Monitor(worldOf(knowledgeBase), goals && new Goals(goals));
  const contract = event.body && declaresConditions(event) ? event : undefined;
  return new Executor(plan, { signal, context, concurrency, monitor, contract, audience });
}
