import { Exclusions } from "../calculus/exclusions.js";
import type { FlatNode, FlatPlan } from "../model/flat-plan.js";
import { declaresConditions } from "../model/nesting.js";

/**
 * Holds a step back while one runs that it must not overlap. A planner orders such steps, but a plan made by hand may
 * not. A nested plan with conditions of its own is held back as a whole, and never holds back a step inside another
 * such plan, so no two can wait for each other.
 */
export class OverlapGuard {
  /** For each running step, those that wait for it. */
  readonly #running = new Map<number, number[]>();

  private constructor(
    private readonly plan: FlatPlan,
    private readonly exclusions: Exclusions,
  ) {}

  /** A plan without during-conditions needs none. */
  static for(plan: FlatPlan): OverlapGuard | undefined {
    if (!plan.nodes.some(({ event }) => event.schema.during)) return undefined;
    const isGroundStep = ({ kind, event }: FlatNode) => kind !== "exit" && !event.values.includes(undefined);
    const exclusions = Exclusions.among(plan.nodes.map((node) => (isGroundStep(node) ? node : undefined)));
    return exclusions && new OverlapGuard(plan, exclusions);
  }

  /** Says whether the step may begin. If not, `leave` returns it later. */
  enter(node: number): boolean {
    for (const [running, waiting] of this.#running) {
      if (!this.#mayHoldBack(running, node) || !this.exclusions.between(node, running)) continue;
      waiting.push(node);
      return false;
    }

    const hasConditions = this.plan.isAction(node) || declaresConditions(this.plan.nodes[node]!.event);
    if (hasConditions && this.exclusions.concerns(node)) this.#running.set(node, []);
    return true;
  }

  /** Returns the steps that have waited for this one. */
  leave(node: number): readonly number[] {
    const waiting = this.#running.get(node) ?? [];
    this.#running.delete(node);
    return waiting;
  }

  #mayHoldBack(running: number, node: number): boolean {
    if (this.plan.isAction(running) && this.plan.isAction(node)) return true;
    return this.#isOutermost(running) && this.#isOutermost(node);
  }

  /** Whether no plan around the step has conditions of its own. */
  #isOutermost(node: number): boolean {
    return !this.plan.groupsAround(node).some((group) => declaresConditions(this.plan.nodes[group]!.event));
  }
}
