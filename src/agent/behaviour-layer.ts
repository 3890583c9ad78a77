import { Situation } from "../calculus/situation.js";
import { groundEffectsOf, updateOf, type Update } from "../calculus/step-effects.js";
import type { Executor } from "../execution/executor.js";
import { mergePolicies } from "../execution/policy.js";
import { ExecutionError } from "../execution/report.js";
import { FlatPlan, type FlatNode } from "../model/flat-plan.js";
import type { EventValue } from "../model/plan-state.js";
import type { Run } from "../model/run.js";
import { roleValues } from "../model/schema.js";
import type { Universe } from "../model/universe.js";
import { prepareRun } from "../objects/prepare-run.js";
import { worldOf } from "../objects/providers.js";
import { EveError } from "../support/errors.js";
import type { Fact } from "../terms/term.js";
import type { Announce, Commitment } from "./events.js";
import type { Settings } from "./options.js";

/** A commitment as the agent keeps it. It belongs to no plan, so it can outlive the one that gave it. */
export interface Undertaking {
  readonly event: EventValue;
  /** What it will still do to the facts if it succeeds. That was settled when it began. */
  update: Update;
  /** The keys of the facts that it may add and remove, along the way too. */
  readonly scope: { readonly add: ReadonlySet<string>; readonly remove: ReadonlySet<string> };
  readonly interruptible: boolean;
  readonly executor: Executor;
  settled?: Promise<void>;
  outcome?: "done" | "failed" | "stopped";
  error?: unknown;
}

/** Carries out commitments (10.1). Each is a run of one step, by the routine for its type or by its own `perform`. */
export class BehaviourLayer {
  readonly routines = new Map<string, (run: Run) => unknown>();
  readonly running = new Set<Undertaking>();
  #count = 0;

  constructor(
    private readonly settings: Settings,
    private readonly announce: Announce,
    private readonly onResult: (undertaking: Undertaking) => void,
  ) {}

  commit(event: EventValue): Undertaking {
    const { knowledgeBase, execution } = this.settings;
    const commitment: Commitment = { id: ++this.#count, type: event.schema.name, roles: roleValues(event) };
    const emit = (name: string, { detail }: { detail: unknown }) => {
      if (name === "step:progress") this.announce("progress", { ...commitment, detail });
      else if (name === "step:success" && !event.body) undertaking.update = { add: [], remove: [] };
    };
    const executor = prepareRun(event, execution, () => ({ emit }), { replace: this.#withRoutine, isPrivate: true });
    const situation = Situation.of(worldOf(knowledgeBase));
    const update = updateOf(event, situation);
    const interruptible = mergePolicies(execution.policy, event.schema.policy)?.interruptible !== false;
    const scope = scopeOf(event, update, situation.universe);
    const undertaking: Undertaking = { event, update, scope, interruptible, executor };
    // It is on record first, because a step that does not wait for anything has its effects at once.
    this.running.add(undertaking);
    this.announce("commitment", commitment);
    undertaking.settled = executor.run().then(() => {
      const result = conclude(executor);
      this.running.delete(Object.assign(undertaking, result));
      this.onResult(undertaking);
      this.announce("result", { ...commitment, ...result });
    });
    return undertaking;
  }

  /** Signals the steps that may be interrupted, and waits for all of them. */
  async release(why: string, undertakings: readonly Undertaking[] = [...this.running]): Promise<void> {
    // The executor itself spares an action that is not interruptible, and only rules out its retries.
    for (const { event, interruptible, executor } of undertakings)
      if (interruptible || !event.body) executor.stop(new EveError("stopped", why));
    for (const { settled } of undertakings) await settled;
  }

  /** Whether a change is what a running step was going to do anyway, or a part of that. */
  expects({ added, removed }: { added: readonly Fact[]; removed: readonly Fact[] }): boolean {
    for (const { scope } of this.running)
      if (added.every(({ key }) => scope.add.has(key)) && removed.every(({ key }) => scope.remove.has(key)))
        return true;
    return false;
  }

  /** Whether a plan that counts as one step is running. The facts are then in a state that no planner knows of. */
  get isMidway(): boolean {
    for (const { event } of this.running) if (event.body) return true;
    return false;
  }

  readonly #withRoutine = (step: FlatNode): FlatNode => {
    const { event } = step;
    const routine = this.routines.get(event.schema.name);
    if (!routine) return step;
    return { ...step, event: { ...event, schema: { ...event.schema, perform: (run) => routine(run) } } };
  };
}

function scopeOf(event: EventValue, update: Update, universe: Universe): Undertaking["scope"] {
  const keysOf = (facts: readonly Fact[]) => new Set(facts.map(({ key }) => key));
  const scope = { add: keysOf(update.add), remove: keysOf(update.remove) };
  for (const step of event.body ? FlatPlan.ofAllLevels(event).nodes : [])
    for (const { fact, positive } of groundEffectsOf(step.event, universe))
      scope[positive ? "add" : "remove"].add(fact.key);
  return scope;
}

function conclude(executor: Executor): { outcome: "done" | "failed" | "stopped"; error?: unknown } {
  try {
    executor.conclude();
    return { outcome: "done" };
  } catch (error) {
    if (!(error instanceof ExecutionError)) return { outcome: "failed", error };
    const { status, stopped, pending } = error.report;
    // A step that went on to its end after it was signalled has had its effects.
    if (status === "stopped" && stopped.length + pending.length === 0) return { outcome: "done" };
    return { outcome: status === "stopped" ? "stopped" : "failed", error: error.cause };
  }
}
