import { Graph } from "../support/graph.js";
import { Precedence } from "../model/precedence.js";
import type { Work } from "../support/work.js";
import type { Timeline } from "./timeline.js";

export type Pair = readonly [first: number, second: number];

/** Orderings, with the calculus's proof that they are enough. */
export interface Proved {
  readonly pairs: readonly Pair[];
  readonly timeline: Timeline;
}

export interface Relaxation {
  readonly size: number;
  /** The orderings that stay whatever happens. */
  readonly fixed: readonly Pair[];
  /** A quick test that spares a trial. It may miss an ordering that is needed. */
  readonly isNeeded: (pair: Pair, timeline: Timeline) => boolean;
  readonly prove: (pairs: readonly Pair[]) => Work<Timeline | undefined>;
  readonly mostTrials: number;
}

/** Those of the pairs that are not fixed and do not follow from others. */
export function* reduce(size: number, fixed: readonly Pair[], pairs: readonly Pair[]): Work<Pair[]> {
  const given = new Set(fixed.map(([first, second]) => first * size + second));
  const { reduction } = yield* Precedence.build(Graph.ofPairs(size, [...fixed, ...pairs]));
  return reduction
    .filter(([first, second]) => !given.has(first * size + second))
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

/**
 * Takes away every ordering that the calculus can do without, one neighbouring pair at a time, keeping all else that
 * followed from it. Fewer orderings never prove more, so a pair that is needed once is needed for good.
 */
export function* relax(proved: Proved, { size, fixed, isNeeded, prove, mostTrials }: Relaxation): Work<Proved> {
  const tried = new Set<number>();
  for (let index = 0; index < proved.pairs.length && mostTrials > 0; index++) {
    const { pairs, timeline } = proved;
    const [first, second] = pairs[index]!;
    if (tried.size === tried.add(first * size + second).size || isNeeded([first, second], timeline)) continue;
    const bypasses = [...fixed, ...pairs].flatMap(([from, to]): Pair[] =>
      to === first ? [[from, second]] : from === second ? [[first, to]] : [],
    );
    const fewer = yield* reduce(size, fixed, [...pairs.toSpliced(index, 1), ...bypasses]);
    const proof = yield* prove(fewer);
    if (proof) [proved, index] = [{ pairs: fewer, timeline: proof }, -1];
    mostTrials--;
    yield;
  }
  return proved;
}
