import { GoalSet } from "../calculus/goals.js";
import { Situation } from "../calculus/situation.js";
import type { Condition } from "../model/conditions.js";
import { worldOf } from "../objects/providers.js";
import { EveError } from "../support/errors.js";
import { finish } from "../support/work.js";
import type { Goal } from "./agent-events.js";
import { GoalQueue, QueuedGoal, type Achievement, type GoalOptions, type GoalOrigin } from "./goal-queue.js";
import { Intention, type AgentParts } from "./intention.js";
import { ProgressTracker } from "./progress-tracker.js";

type GoalResult = Achievement | { readonly error: unknown };

/** Goal activation (10.2): pursues the goals at the front of the queue, and tells each caller how theirs ended. */
export class GoalActivation {
  /** It hears the results of its steps until they have all settled. */
  intention: Intention | undefined;
  readonly #queue = new GoalQueue();
  #active: readonly QueuedGoal[] = [];
  /** The active goals that have been withdrawn. Their callers are told once the steps have settled. */
  readonly #withdrawn = new Map<QueuedGoal, EveError>();
  /** Resolves when the queue is empty. */
  #serving: Promise<void> | undefined;
  #lastId = 0;

  constructor(private readonly agent: AgentParts) {}

  get isIdle(): boolean {
    return this.#queue.isEmpty;
  }

  get goals(): Goal[] {
    return this.#queue.all.map(({ goal }) => goal);
  }

  add(conditions: readonly Condition[], options: GoalOptions, origin: GoalOrigin = {}): Promise<Achievement> {
    const queued = new QueuedGoal(this.#lastId + 1, conditions, options, origin);
    this.#lastId++;
    this.#queue.add(queued);

    const { signal } = queued;
    const onAbort = () => {
      this.#withdraw(queued, new EveError("stopped", "The goal was withdrawn.", { cause: signal!.reason }));
    };
    signal?.addEventListener("abort", onAbort);
    queued.stopListening = () => signal?.removeEventListener("abort", onAbort);
    if (signal?.aborted) onAbort();

    if (this.intention && this.#front().some((goal) => !this.#active.includes(goal))) this.intention.interrupt();
    // Goals that are given together are seen together.
    this.#serving ??= Promise.resolve().then(() => this.#serve());
    return queued.promise;
  }

  async withdrawAll(reason: EveError): Promise<void> {
    for (const queued of this.#queue.all) this.#withdraw(queued, reason);
    await this.#serving;
  }

  #front(): QueuedGoal[] {
    return this.#queue.front(this.agent.settings.goalsAtOnce);
  }

  #withdraw(queued: QueuedGoal, reason: EveError): void {
    if (!this.#active.includes(queued)) {
      this.#end(queued, { error: reason });
      return;
    }
    if (!this.#withdrawn.has(queued)) this.#withdrawn.set(queued, reason);
    this.intention?.interrupt();
  }

  async #serve(): Promise<void> {
    const { behaviours } = this.agent;
    while (!this.#queue.isEmpty) {
      const previous = this.#active;
      const active = this.#front();
      this.#active = active;
      const result = await this.#pursue(active, previous);

      // Steps stay for the next plan only if it is for all of these goals, and more.
      const front = this.#front();
      const isWidened = !result && this.#withdrawn.size === 0 && active.every((queued) => front.includes(queued));
      if (isWidened) continue;

      if (behaviours.running.size > 0) await behaviours.release("The agent has turned from this step's goal.");
      this.intention = undefined;
      this.#active = [];
      this.#deactivate(active, result, front);
    }
    this.#serving = undefined;
  }

  /** Resolves to nothing if the intention was interrupted. */
  async #pursue(active: readonly QueuedGoal[], previous: readonly QueuedGoal[]): Promise<GoalResult | undefined> {
    try {
      const first = active[0]!;
      first.progress ??= new ProgressTracker(this.agent.settings);
      const goals = new GoalSet(active.flatMap(({ goal }) => goal.conditions));
      const hasHadPlan = active.some((queued) => queued.hasHadPlan);
      const histories = active.map(({ history }) => history);
      const intention = new Intention({ goals, hasHadPlan, histories, progress: first.progress }, this.agent);
      this.intention = intention;
      for (const queued of active) {
        if (!previous.includes(queued)) this.agent.emit("goal:start", queued.goal);
      }
      const bindings = await intention.run();
      return bindings && { bindings };
    } catch (error) {
      return { error };
    } finally {
      for (const queued of active) queued.hasHadPlan ||= this.intention?.hasHadPlan === true;
    }
  }

  /** Ends each of the goals that were active, or leaves it in the queue. */
  #deactivate(active: readonly QueuedGoal[], result: GoalResult | undefined, front: readonly QueuedGoal[]): void {
    const hasFailedTogether = result !== undefined && "error" in result && active.length > 1;
    for (const queued of active) {
      const withdrawal = this.#withdrawn.get(queued);
      if (withdrawal) {
        this.#end(queued, { error: withdrawal });
      } else if (hasFailedTogether) {
        // It gets a try of its own.
        queued.mayShare = false;
        queued.progress = undefined;
      } else if (result) {
        this.#end(queued, result);
      } else if (!front.includes(queued)) {
        this.agent.emit("goal:preempt", queued.goal);
      }
    }
  }

  #end(queued: QueuedGoal, given: GoalResult): void {
    this.#withdrawn.delete(queued);
    if (!this.#queue.remove(queued)) return;
    queued.stopListening?.();
    const result = this.#reachedAsItLapsed(queued) ?? given;
    const { runIds } = this.agent.behaviours;
    if ("error" in result) {
      for (const step of queued.history.unfinished) runIds.retire(step);
      queued.reject(result.error);
      this.agent.emit("goal:failure", { ...queued.goal, ...result });
    } else {
      // The work is over. If one of its steps is planned again, that is to act anew.
      for (const step of queued.history.unfinished) runIds.forget(step);
      queued.resolve(result);
      this.agent.emit("goal:success", queued.goal);
    }
  }

  /** Reaching a goal may be the very thing that ends its situation, and that is a success. */
  #reachedAsItLapsed({ origin, signal, goal }: QueuedGoal): Achievement | undefined {
    if (!origin.lapses || !signal?.aborted) return undefined;
    const now = Situation.of(worldOf(this.agent.settings.knowledgeBase));
    const bindings = finish(new GoalSet(goal.conditions).solve(now));
    return bindings && { bindings };
  }
}
