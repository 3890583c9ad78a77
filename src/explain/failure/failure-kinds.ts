import type { Condition } from "../../model/conditions.js";
import type { Fact } from "../../terms/term.js";

/** An action that could bring a condition about, and what keeps it from running. */
export interface Hurdle {
  /** Its type with its roles, such as `Stack(?agent, a, b)`. */
  readonly action: string;
  /** What it needs and can never have. */
  readonly needs: Condition;
}

/** A goal is out of reach even if no action undid anything. */
export interface Unreachable {
  /** Tells it from the other explanations. */
  readonly kind: "unreachable";
  /** That goal. */
  readonly goal: Condition;
  /** One way to it, from the goal backwards. Each action could bring about what the one before needs. */
  readonly chain: readonly Hurdle[];
  /** What is missing at the end of the chain. */
  readonly condition: Condition;
  /** A fact of the start or an effect that looks like it, so that one of the two is probably misspelt. */
  readonly similar?: Fact;
  /** All of that, a sentence to a line. */
  readonly message: string;
}

/** No plan reaches some goals together. It may be a single goal, whose actions are in each other's way. */
export interface Conflict {
  /** Tells it from the other explanations. */
  readonly kind: "conflict";
  /** Those goals. */
  readonly goals: readonly Condition[];
  /**
   * Whether the others have a plan if any one is left out. It is false if a limit was reached before that was known.
   */
  readonly minimal: boolean;
  /** All of that, a sentence to a line. */
  readonly message: string;
}

/** There is a plan after all. If a request found none, its bounds, its heuristic or its limits were the cause. */
export interface Solvable {
  /** Tells it from the other explanations. */
  readonly kind: "solvable";
  /** That, as a sentence. */
  readonly message: string;
}

/** Why there is no plan. */
export type FailureExplanation = Unreachable | Conflict | Solvable;
