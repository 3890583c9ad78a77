import { bindingsOf, proves } from "../../calculus/evaluation.js";
import { reduce, relax, type Pair } from "../../calculus/relaxation.js";
import { Timeline } from "../../calculus/timeline.js";
import type { EventState } from "../../objects/event-type.js";
import { isBoundary } from "../../model/flatten.js";
import { DenseOrdering, SparseOrdering, pairsOf } from "../../model/ordering.js";
import { roleLookup } from "../../model/schema.js";
import { substituteFact } from "../../terms/construct.js";
import { EveError } from "../../support/errors.js";
import type { Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { calculusOf, type Expense, type ProvedPlan, type Task } from "../search.js";
import { Listed } from "./listed.js";
import { resolved, type Outline } from "./outline.js";
import type { PartialPlan } from "./partial-plan.js";

/**
 * Turns complete nodes into plans. Each is put to the calculus, loses the orderings that the calculus does not need,
 * and is then cut down to the orders that no earlier plan has allowed.
 */
export class Harvest {
  readonly #listed: Listed;

  constructor(
    private readonly task: Task,
    private readonly outline: Outline,
    private readonly expense: Expense,
    account: MemoryAccount,
  ) {
    this.#listed = new Listed(outline.steps.length, account);
  }

  /** The node's variables must be bound. It yields `undefined` to pause. */
  *plansOf<L>(node: PartialPlan<L>): Generator<ProvedPlan | undefined, void> {
    const { outline } = this;
    const { lookup } = node.workshop.theory;
    const events = node.operators.map(({ event }) => resolved(event, lookup));
    const unit = (step: number) => outline.steps[step]?.openedBy ?? step;
    const found = pairsOf(node.ordering).slice(outline.flat.graph.from.length);
    for (
      const pending = [
        this.#close(
          events,
          found.map(([first, second]) => [unit(first), second]),
        ),
      ];
      pending.length > 0;
      yield
    ) {
      const candidate = pending.pop()!;
      if (this.#listed.remainder(events, candidate).length === 0) continue;
      const pairs = yield* this.#added(candidate);
      const prove = (fewer: readonly Pair[]) => this.#prove(events, fewer);
      const timeline = yield* this.#timelineOf(events, pairs);
      if (!(yield* proves(timeline, this.task.goals))) {
        pending.push(...this.#split(candidate, timeline));
        continue;
      }
      const relaxation = {
        size: events.length,
        fixed: outline.pairs,
        isNeeded: isSoleInitiator,
        prove,
        mostTrials: Infinity,
      };
      const relaxed = yield* relax({ pairs, timeline }, relaxation);
      for (;;) {
        const [part] = this.#listed.remainder(events, this.#close(events, relaxed.pairs));
        if (!part) break;
        this.#listed.add(events, part);
        const added = yield* this.#added(part);
        const proof = String(added) === String(relaxed.pairs) ? relaxed.timeline : (yield* this.#prove(events, added))!;
        const bindings = yield* bindingsOf(proof, this.task.goals);
        yield { plan: outline.assemble(proof, added, this.task.goals.closed, lookup), bindings };
      }
    }
  }

  #close(events: readonly EventState[], added: readonly Pair[]): DenseOrdering {
    return DenseOrdering.from(SparseOrdering.of(events.length, [...this.outline.pairs, ...added]));
  }

  /** The orderings that neither follow from others nor were given. */
  #added(ordering: DenseOrdering): Work<Pair[]> {
    return reduce(ordering.size, this.outline.pairs, pairsOf(ordering));
  }

  #timelineOf(events: readonly EventState[], added: readonly Pair[]): Work<Timeline> {
    const { start, universe, maintenance } = this.task;
    const plan = this.outline.extend(events, added, this.expense !== "simple");
    return Timeline.of(plan, start, calculusOf(this.expense), universe, maintenance);
  }

  *#prove(events: readonly EventState[], added: readonly Pair[]): Work<Timeline | undefined> {
    const timeline = yield* this.#timelineOf(events, added);
    return (yield* proves(timeline, this.task.goals)) ? timeline : undefined;
  }

  /**
   * Orders two steps either way: two that must not overlap, or else any. Two steps can each rely on the other's having no
   * effect, which is sound and beyond the calculus.
   */
  #split(ordering: DenseOrdering, { overlaps, precedence }: Timeline): DenseOrdering[] {
    for (const { holder, other } of overlaps.values()) {
      const [first, second] = [precedence.order[holder]!, precedence.order[other]!].sort((a, b) => a - b) as [
        number,
        number,
      ];
      if (this.outline.areSiblings(first, second)) return [ordering.add(second, first)!, ordering.add(first, second)!];
    }
    for (let second = 0; second < ordering.size; second++) {
      for (let first = 0; first < second; first++) {
        if (
          !this.outline.areSiblings(first, second) ||
          ordering.precedes(first, second) ||
          ordering.precedes(second, first)
        )
          continue;
        return [ordering.add(second, first)!, ordering.add(first, second)!];
      }
    }
    throw new EveError("internal", "The search found a plan that the calculus rejects. Please report this task.");
  }
}

/** A quick test for an ordering that is surely needed: nothing else before `second` gives one of its preconditions. */
function isSoleInitiator([first, second]: Pair, timeline: Timeline): boolean {
  const step = timeline.plan.steps[second]!;
  if (step.optional || isBoundary(step)) return false;
  const [from, to] = [timeline.precedence.rank[first]!, timeline.precedence.rank[second]!];
  return step.event.schema.preconditions.some((condition) => {
    if (condition.kind !== "fact") return false;
    const fact = substituteFact(condition, roleLookup(step.event));
    return (
      !timeline.start.has(fact) &&
      timeline.touches(fact, true).every(({ time }) => time === from || !timeline.before(time, to))
    );
  });
}
