import { Goals, type GoalBindings } from "../calculus/goals.js";
import { expectSignal } from "../objects/prepare-run.js";
import type { Condition } from "../model/conditions.js";
import { EveError, describeValue } from "../support/errors.js";
import { expectOptions } from "../support/suggest.js";
import type { Goal } from "./events.js";
import type { Patience } from "./patience.js";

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

/** A goal, and the caller who waits for it. */
export class Desire {
  readonly goal: Goal;
  readonly signal: AbortSignal | undefined;
  readonly promise: Promise<Achievement>;
  resolve!: (achievement: Achievement) => void;
  reject!: (error: unknown) => void;
  /** Whether it may share a plan. Variables of different goals could clash, and a shared plan may have failed. */
  sociable: boolean;
  /** Whether steps have been planned for it, so that a plan from the library might repeat some. */
  begun = false;
  /** It outlasts pre-emption, so that two goals cannot undo each other for ever. */
  patience: Patience | undefined;
  /** Undoes what was done to listen to the signal. */
  forget: (() => void) | undefined;

  constructor(
    id: number,
    conditions: readonly Condition[],
    options: GoalOptions,
    readonly lapsing: boolean,
  ) {
    expectOptions(options, ["priority", "signal"], "achieve");
    expectSignal((this.signal = options.signal));
    this.sociable = new Goals(conditions).variables.length === 0;
    this.goal = { id, conditions: [...conditions], priority: expectPriority(options.priority) };
    this.promise = new Promise((resolve, reject) => ([this.resolve, this.reject] = [resolve, reject]));
  }
}

/** The goals that have not ended, the active ones included: by priority, and then in the order of their arrival. */
export class GoalQueue {
  /** The first is last, so that it is cheap to remove. */
  readonly #desires: Desire[] = [];

  get all(): Desire[] {
    return this.#desires.toReversed();
  }

  get isEmpty(): boolean {
    return this.#desires.length === 0;
  }

  add(desire: Desire): void {
    const place = this.#desires.findIndex(({ goal }) => goal.priority >= desire.goal.priority);
    this.#desires.splice(place < 0 ? this.#desires.length : place, 0, desire);
  }

  remove(desire: Desire): boolean {
    const place = this.#desires.lastIndexOf(desire);
    if (place >= 0) this.#desires.splice(place, 1);
    return place >= 0;
  }

  /** The first goal, and those right behind it that may share its plan. */
  front(most: number): Desire[] {
    const candidates = this.#desires.slice(-most).reverse();
    const [first] = candidates;
    const joins = (other: Desire) => first!.sociable && other.sociable && other.goal.priority === first!.goal.priority;
    const end = candidates.findIndex((other) => other !== first && !joins(other));
    return end < 0 ? candidates : candidates.slice(0, end);
  }
}
