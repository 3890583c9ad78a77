import type { Ordering } from "../../model/ordering/ordering.js";
import type { StepFields } from "../../model/plan-state.js";
import { callOf } from "../../model/schema.js";
import type { Pair } from "../../support/graph.js";
import type { MemoryAccount } from "../../support/memory-account.js";

/** A plan in which steps with equal labels are interchangeable. */
interface LabelledPlan {
  readonly labels: readonly string[];
  readonly ordering: Ordering;
}

/** Remembers the plans that have been offered, so that no sequence of actions is ever offered twice. */
export class OfferedPlans {
  /** By the sorted labels of their steps. Only plans with the same steps can share a sequence. */
  readonly #plans = new Map<string, LabelledPlan[]>();

  constructor(
    private readonly givenCount: number,
    private readonly account: MemoryAccount,
  ) {}

  add(steps: readonly StepFields[], ordering: Ordering): void {
    const labels = this.#labelsOf(steps);
    const key = keyOfLabels(labels);
    this.account.claim(500 + 4 * key.length + 100 * labels.length);
    const plans = this.#plans.get(key) ?? [];
    plans.push({ labels, ordering });
    this.#plans.set(key, plans);
  }

  /** Disjoint orderings that together allow just those of the sequences of `ordering` that are new. */
  unofferedParts(steps: readonly StepFields[], ordering: Ordering): Ordering[] {
    const labels = this.#labelsOf(steps);
    let parts = [ordering];
    for (const earlier of this.#plans.get(keyOfLabels(labels)) ?? []) {
      for (const partners of matchings(earlier, { labels, ordering })) {
        const offered = earlier.ordering.pairs().map(([first, second]): Pair => [partners[first]!, partners[second]!]);
        parts = parts.flatMap((part) => subtract(part, offered));
        if (parts.length === 0) return parts;
      }
    }
    return parts;
  }

  /** A given step has its own identity. New steps of the same action can stand in for each other. */
  #labelsOf(steps: readonly StepFields[]): string[] {
    return steps.map(({ event }, index) => {
      const { key } = callOf(event);
      return index < this.givenCount ? `${index}:${key}` : key;
    });
  }
}

function keyOfLabels(labels: readonly string[]): string {
  return labels.toSorted().join();
}

/**
 * The ways to pair off equal steps of two plans without ordering any two of them in opposite ways, by backtracking.
 * Each gives, for every step of the earlier plan, its partner in the later one.
 */
function* matchings(earlier: LabelledPlan, later: LabelledPlan): Generator<readonly number[]> {
  const size = earlier.labels.length;
  const partners: number[] = [];

  function fitsNext(partner: number): boolean {
    const step = partners.length;
    if (later.labels[partner] !== earlier.labels[step]) return false;
    return partners.every((otherPartner, otherStep) => {
      if (otherPartner === partner) return false;
      if (earlier.ordering.precedes(otherStep, step) && later.ordering.precedes(partner, otherPartner)) return false;
      return !(earlier.ordering.precedes(step, otherStep) && later.ordering.precedes(otherPartner, partner));
    });
  }

  let partner = 0;
  for (;;) {
    if (partners.length === size) yield partners;
    while (partner < size && !fitsNext(partner)) partner++;
    if (partner < size) {
      partners.push(partner);
      partner = 0;
    } else if (partners.length > 0) {
      partner = partners.pop()! + 1;
    } else {
      return;
    }
  }
}

/**
 * The sequences of `ordering` that break at least one of the pairs, as disjoint orderings. Such a sequence breaks a
 * first pair, and each part is the sequences that agree on which.
 */
function subtract(ordering: Ordering, pairs: readonly Pair[]): Ordering[] {
  const parts: Ordering[] = [];
  let keepingEarlierPairs: Ordering | undefined = ordering;
  for (const [first, second] of pairs) {
    const breakingThisPair = keepingEarlierPairs.add(second, first);
    if (breakingThisPair) parts.push(breakingThisPair);
    keepingEarlierPairs = keepingEarlierPairs.add(first, second);
    // No sequence keeps all of the pairs, so nothing is taken away.
    if (!keepingEarlierPairs) return [ordering];
  }
  return parts;
}
