import { Exclusions } from "../calculus/overlaps.js";
import { declaresConditions, isBoundary, type FlatPlan } from "../model/flatten.js";

/**
 * Holds a step back while one runs that it must not overlap. A planner orders such steps, but a plan made by hand may
 * not. A nested plan with conditions of its own is held back as a whole, and never holds back a step inside another such
 * plan, so no two can wait for each other.
 */
export class Turnstile {
  /** For each running step, those that wait for it. */
  readonly #running = new Map<number, number[]>();

  private constructor(
    private readonly steps: FlatPlan["steps"],
    private readonly exclusions: Exclusions,
  ) {}

  static for({ steps }: FlatPlan): Turnstile | undefined {
    if (!steps.some(({ event }) => event.schema.during)) return undefined;
    const exclusions = Exclusions.among(
      steps.map((step) => (step.openedBy === undefined && !step.event.values.includes(undefined) ? step : undefined)),
    );
    return exclusions && new Turnstile(steps, exclusions);
  }

  /** Says whether the step may begin. If not, `leave` returns it later. */
  enter(node: number): boolean {
    for (const [other, waiting] of this.#running) {
      const areActions = !isBoundary(this.steps[node]!) && !isBoundary(this.steps[other]!);
      if ((areActions || (this.#isOutermost(node) && this.#isOutermost(other))) && this.exclusions.between(node, other))
        return !waiting.push(node);
    }
    if (
      this.exclusions.concerns(node) &&
      (!isBoundary(this.steps[node]!) || declaresConditions(this.steps[node]!.event))
    )
      this.#running.set(node, []);
    return true;
  }

  leave(node: number): readonly number[] {
    const waiting = this.#running.get(node) ?? [];
    this.#running.delete(node);
    return waiting;
  }

  #isOutermost(node: number): boolean {
    const { parent } = this.steps[node]!;
    return parent === undefined || (!declaresConditions(this.steps[parent]!.event) && this.#isOutermost(parent));
  }
}
