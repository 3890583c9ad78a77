import type { Work } from "../../support/work.js";
import { MemoryShare, type MemoryAccount } from "../../support/memory-account.js";
import { GreedySearch } from "./greedy-search.js";
import type { Landmark } from "../heuristics/landmark-graph.js";
import { SLICE, type LazySearch, type Workbench } from "./lazy-search.js";
import { SubgoalSearch } from "./subgoal-search.js";

/** The effort that the main search has to itself. Its plans are the better ones. */
const HEAD_START = 2e6;
/** A probe is dropped after this many states without progress, times a factor that grows now and then. */
const PATIENCE = 200;

/**
 * Finds the first plan. How long a greedy search takes depends wildly on how it breaks ties, so the main search, which
 * is complete, shares its effort evenly with a series of probes. Each probe has its own seed and is dropped once it
 * stalls. Every other one goes for one subgoal at a time, which is far cheaper a state on large tasks.
 */
export function* findPlan(
  bench: Workbench,
  landmarks: readonly Landmark[],
  account: MemoryAccount,
): Work<number[] | "exhausted"> {
  const main = new GreedySearch(bench, landmarks, account);
  const share = new MemoryShare(account);
  let probe: LazySearch | undefined;
  for (let probes = 0, spent = HEAD_START; ; yield) {
    if (main.effort <= spent) {
      const outcome = main.advance(SLICE);
      if (outcome) return outcome;
      continue;
    }
    // Two probes heed the landmarks' reasonable orders, and the next two do not.
    probe ??= new (probes % 2 === 0 ? SubgoalSearch : GreedySearch)(
      bench,
      probes % 4 < 2 ? landmarks : unordered(landmarks),
      share,
      ++probes,
    );
    spent -= probe.effort;
    const outcome = probe.advance(SLICE);
    spent += probe.effort;
    if (Array.isArray(outcome)) {
      bench.meter.debug(1, () => `Probe ${probes} found a plan.`);
      return outcome;
    }
    if (outcome || probe.expanded - probe.lastProgress > PATIENCE * luby((probes + 1) >> 1) + probe.lastProgress) {
      probe = undefined;
      share.releaseAll();
    }
  }
}

function unordered(landmarks: readonly Landmark[]): Landmark[] {
  const bestAfter = new Set<number>();
  return landmarks.map((landmark) => ({ ...landmark, bestAfter }));
}

/** 1, 1, 2, 1, 1, 2, 4, ...: the restart lengths of Luby, Sinclair and Zuckerman (1993). */
function luby(index: number): number {
  const half = 2 ** Math.floor(Math.log2(index));
  return index === 2 * half - 1 ? half : luby(index - half + 1);
}
