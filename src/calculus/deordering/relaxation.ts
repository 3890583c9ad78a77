import { Ordering } from "../../model/ordering/ordering.js";
import type { Pair } from "../../support/graph.js";
import type { Work } from "../../support/work.js";
import type { Timeline } from "../facts/timeline.js";

/** Orderings, with the calculus's proof that they are enough. */
export interface ProvedOrderings {
  readonly pairs: readonly Pair[];
  readonly timeline: Timeline;
}

export interface RelaxationOptions {
  /** The number of steps. */
  readonly size: number;
  /** The orderings that stay whatever happens. */
  readonly fixed: readonly Pair[];
  /** A quick test that spares a trial. It may miss an ordering that is needed. */
  readonly isNeeded: (pair: Pair, timeline: Timeline) => boolean;
  readonly prove: (pairs: readonly Pair[]) => Work<Timeline | undefined>;
  readonly mostTrials: number;
}

/** Those of the pairs that are not fixed and do not follow from others, sorted. */
export function* reduce(size: number, fixed: readonly Pair[], pairs: readonly Pair[]): Work<Pair[]> {
  const fixedKeys = new Set(fixed.map((pair) => keyOfPair(pair, size)));
  const { reduction } = yield* Ordering.of(size, [...fixed, ...pairs]).rank();
  return reduction
    .filter((pair) => !fixedKeys.has(keyOfPair(pair, size)))
    .sort((first, second) => keyOfPair(first, size) - keyOfPair(second, size));
}

/**
 * Takes away every ordering that the calculus can do without, one neighbouring pair at a time, keeping all else that
 * followed from it. Fewer orderings never prove more, so a pair that is needed once is needed for good.
 */
export function* relax(proved: ProvedOrderings, options: RelaxationOptions): Work<ProvedOrderings> {
  const { size, fixed, isNeeded, prove, mostTrials } = options;
  const tried = new Set<number>();
  let best = proved;
  let trials = 0;
  let index = 0;
  while (index < best.pairs.length && trials < mostTrials) {
    const pair = best.pairs[index]!;
    index++;
    if (tried.has(keyOfPair(pair, size))) continue;
    tried.add(keyOfPair(pair, size));
    if (isNeeded(pair, best.timeline)) continue;

    const others = best.pairs.filter((other) => other !== pair);
    const pairs = yield* reduce(size, fixed, [...others, ...bypassesOf(pair, [...fixed, ...best.pairs])]);
    const timeline = yield* prove(pairs);
    if (timeline) {
      best = { pairs, timeline };
      // The bypasses are new candidates, anywhere in the list.
      index = 0;
    }
    trials++;
    yield;
  }
  return best;
}

/**
 * What followed through a pair: its first step's predecessors before its second, and its first before the second's
 * successors.
 */
function bypassesOf([first, second]: Pair, all: readonly Pair[]): Pair[] {
  const bypasses: Pair[] = [];
  for (const [from, to] of all) {
    if (to === first) bypasses.push([from, second]);
    else if (from === second) bypasses.push([first, to]);
  }
  return bypasses;
}

function keyOfPair([first, second]: Pair, size: number): number {
  return first * size + second;
}
