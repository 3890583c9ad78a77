import { outcomeOf } from "../calculus/changes.js";
import { Situation } from "../calculus/situation.js";
import type { Executor } from "../execution/executor.js";
import type { Update } from "../execution/monitor.js";
import { mergePolicies } from "../execution/policy.js";
import { ExecutionError } from "../execution/report.js";
import { worldOf } from "../objects/providers.js";
import { prepareRun } from "../objects/run.js";
import type { FlatStep } from "../state/flatten.js";
import type { EventValue } from "../state/plan-state.js";
import { roleValues, type Run } from "../state/schema.js";
import { EveError } from "../terms/errors.js";
import type { Fact } from "../terms/term.js";
import type { Announce, Commitment } from "./events.js";
import type { Settings } from "./options.js";

/** A commitment as the agent keeps it. It belongs to no plan, so it can outlive the one that gave it. */
export interface Undertaking {
  readonly event: EventValue;
  /** What it does to the facts if it succeeds. That was settled when it began. */
  readonly update: Update;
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
    const audience = {
      emit: (name: string, { detail }: { detail: unknown }) =>
        name === "step:progress" && this.announce("progress", { ...commitment, detail }),
    };
    const executor = prepareRun(event, execution, () => audience, this.#withRoutine);
    const update = outcomeOf(event, Situation.of(worldOf(knowledgeBase)));
    const interruptible = mergePolicies(execution.policy, event.schema.policy)?.interruptible !== false;
    const undertaking: Undertaking = { event, update, interruptible, executor };
    // It is on record first, because a step that does not wait for anything has its effects at once.
    this.running.add(undertaking);
    this.announce("commitment", commitment);
    undertaking.settled = executor.run().then(() => {
      const result = conclude(executor, event);
      this.running.delete(Object.assign(undertaking, result));
      this.onResult(undertaking);
      this.announce("result", { ...commitment, ...result });
    });
    return undertaking;
  }

  /** Signals the steps that may be interrupted, and waits for all of them. */
  async release(why: string, undertakings: readonly Undertaking[] = [...this.running]): Promise<void> {
    for (const { interruptible, executor } of undertakings)
      if (interruptible) executor.stop(new EveError("stopped", why));
    for (const { settled } of undertakings) await settled;
  }

  /** Whether a change is what a running step was going to do anyway, or a part of that. */
  expects({ added, removed }: { added: readonly Fact[]; removed: readonly Fact[] }): boolean {
    const within = (facts: readonly Fact[], all: readonly Fact[]) => {
      if (facts.length > all.length) return false;
      const keys = new Set(all.map(({ key }) => key));
      return facts.every(({ key }) => keys.has(key));
    };
    for (const { update } of this.running) if (within(added, update.add) && within(removed, update.remove)) return true;
    return false;
  }

  readonly #withRoutine = (step: FlatStep): FlatStep => {
    const { event } = step;
    const routine = this.routines.get(event.schema.name);
    if (!routine) return step;
    return { ...step, event: { ...event, schema: { ...event.schema, perform: (run) => routine(run) } } };
  };
}

function conclude(executor: Executor, event: EventValue): { outcome: "done" | "failed" | "stopped"; error?: unknown } {
  try {
    executor.conclude();
    return { outcome: "done" };
  } catch (error) {
    if (!(error instanceof ExecutionError)) return { outcome: "failed", error };
    const { status, done } = error.report;
    // An action that returned after it was signalled has had its effects.
    if (status === "stopped" && !event.body && done.length > 0) return { outcome: "done" };
    return { outcome: status === "stopped" ? "stopped" : "failed", error: error.cause };
  }
}
