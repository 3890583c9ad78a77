import { GoalSet, type GoalBindings } from "../calculus/goals.js";
import type { Condition } from "../model/conditions.js";
import { expectSignal } from "../objects/prepare-run.js";
import { EveError, describeValue } from "../support/errors.js";
import { expectOptions } from "../support/suggest.js";
import type { Goal } from "./agent-events.js";
import type { ProgressTracker } from "./progress-tracker.js";
import { StepHistory } from "./step-history.js";

/** How a goal is to be treated. */
export interface GoalOptions {
  /** A goal with a higher priority goes first, and pre-empts the active one. The default is 0. */
  readonly priority?: number | undefined;
  /** Withdraws the goal when aborted. */
  readonly signal?: AbortSignal | undefined;
}

/** What `achieve` resolves to. */
export interface Achievement {
  /** Values of the goal's variables for which it holds. */
  readonly bindings: GoalBindings;
}

export function expectPriority(priority: number = 0): number {
  if (typeof priority === "number" && !Number.isNaN(priority)) return priority;
  throw new EveError("invalid-argument", `A priority is a number, not ${describeValue(priority)}.`);
}

/** How a goal came to the agent. */
export interface GoalOrigin {
  /** It is withdrawn when the situation that gave it is over. */
  readonly lapses?: boolean | undefined;
}

/** A goal, and the caller who waits for it. */
export class QueuedGoal {
  readonly goal: Goal;
  readonly signal: AbortSignal | undefined;
  readonly promise: Promise<Achievement>;
  readonly history = new StepHistory();
  resolve!: (achievement: Achievement) => void;
  reject!: (error: unknown) => void;
  /** Whether it may share a plan. Variables of different goals could clash, and a shared plan may have failed. */
  mayShare: boolean;
  /** Whether steps have been planned for it, so that a plan from the library might repeat some. */
  hasHadPlan = false;
  /** It outlasts pre-emption, so that two goals cannot undo each other for ever. */
  progress: ProgressTracker | undefined;
  /** Removes the listener on the signal. */
  stopListening: (() => void) | undefined;

  constructor(
    id: number,
    conditions: readonly Condition[],
    options: GoalOptions,
    readonly origin: GoalOrigin,
  ) {
    expectOptions(options, ["priority", "signal"], "achieve");
    expectSignal(options.signal);
    this.signal = options.signal;
    this.mayShare = new GoalSet(conditions).variables.length === 0;
    this.goal = { id, conditions: [...conditions], priority: expectPriority(options.priority) };
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }
}

/** The goals that have not ended, the active ones included: by priority, and then in the order of their arrival. */
export class GoalQueue {
  /** The first is last, so that it is cheap to remove. */
  readonly #goals: QueuedGoal[] = [];

  get all(): QueuedGoal[] {
    return this.#goals.toReversed();
  }

  get isEmpty(): boolean {
    return this.#goals.length === 0;
  }

  add(queued: QueuedGoal): void {
    const place = this.#goals.findIndex(({ goal }) => goal.priority >= queued.goal.priority);
    this.#goals.splice(place < 0 ? this.#goals.length : place, 0, queued);
  }

  remove(queued: QueuedGoal): boolean {
    const place = this.#goals.lastIndexOf(queued);
    if (place < 0) return false;
    this.#goals.splice(place, 1);
    return true;
  }

  /** The first goal, and those right behind it that may share its plan. */
  front(most: number): QueuedGoal[] {
    const candidates = this.#goals.slice(-most).reverse();
    const [first] = candidates;
    const joins = (other: QueuedGoal) =>
      first!.mayShare && other.mayShare && other.goal.priority === first!.goal.priority;
    const end = candidates.findIndex((other) => other !== first && !joins(other));
    return end < 0 ? candidates : candidates.slice(0, end);
  }
}
