import type { Pair } from "../../calculus/relaxation.js";
import { pairsOf, type DenseOrdering } from "../../model/ordering.js";
import { callOf, type Instance } from "../../model/schema.js";
import type { MemoryAccount } from "../../support/memory-account.js";

interface Entry {
  readonly labels: readonly string[];
  readonly ordering: DenseOrdering;
}

/** Remembers the plans that have been listed, so that no sequence of actions is ever offered twice. */
export class Listed {
  /** By the sorted labels of their steps. */
  readonly #plans = new Map<string, Entry[]>();

  constructor(
    private readonly givenCount: number,
    private readonly account: MemoryAccount,
  ) {}

  add(steps: readonly Instance[], ordering: DenseOrdering): void {
    const labels = this.#labels(steps);
    const key = labels.toSorted().join();
    this.account.claim(500 + 4 * key.length + 100 * labels.length);
    const entries = this.#plans.get(key) ?? [];
    this.#plans.set(key, entries);
    entries.push({ labels, ordering });
  }

  /** Disjoint orderings that together allow just those of the sequences of `ordering` that are new. */
  remainder(steps: readonly Instance[], ordering: DenseOrdering): DenseOrdering[] {
    const labels = this.#labels(steps);
    let parts = [ordering];
    for (const entry of this.#plans.get(labels.toSorted().join()) ?? []) {
      for (const places of matchings(entry, { labels, ordering })) {
        const pairs = pairsOf(entry.ordering).map(([first, second]): Pair => [places[first]!, places[second]!]);
        parts = parts.flatMap((part) => subtract(part, pairs));
        if (parts.length === 0) return parts;
      }
    }
    return parts;
  }

  #labels(steps: readonly Instance[]): string[] {
    return steps.map((step, index) => (index < this.givenCount ? `${index}:` : "") + callOf(step).key);
  }
}

/** The ways to pair off equal steps of two plans without ordering any two of them in opposite ways. */
function* matchings(earlier: Entry, later: Entry): Generator<readonly number[]> {
  const places: number[] = [];
  const fits = (place: number) =>
    later.labels[place] === earlier.labels[places.length] &&
    places.every(
      (taken, step) =>
        taken !== place &&
        !(earlier.ordering.precedes(step, places.length) && later.ordering.precedes(place, taken)) &&
        !(earlier.ordering.precedes(places.length, step) && later.ordering.precedes(taken, place)),
    );
  for (let place = 0; ;) {
    if (places.length === earlier.labels.length) yield places;
    while (place < later.labels.length && !fits(place)) place++;
    if (place < later.labels.length) {
      places.push(place);
      place = 0;
    } else if (places.length > 0) place = places.pop()! + 1;
    else return;
  }
}

/** A sequence that breaks some of the pairs breaks a first one, and each part is the sequences that agree on which. */
function subtract(ordering: DenseOrdering, pairs: readonly Pair[]): DenseOrdering[] {
  const parts: DenseOrdering[] = [];
  let common: DenseOrdering | undefined = ordering;
  for (const [first, second] of pairs) {
    const breaking = common.add(second, first);
    if (breaking) parts.push(breaking);
    common = common.add(first, second);
    if (!common) return [ordering];
  }
  return parts;
}
