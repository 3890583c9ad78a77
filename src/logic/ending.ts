import type { Statistics } from "../search/meter.js";
import type { Ended } from "../service/listing.js";
import type { Exhausted, LimitReached, Stopped } from "../service/results.js";

/** The search has ended, but a part of it could not be decided, so answers may be missing. */
export interface Undefined {
  /** Tells it from the other results. */
  readonly status: "undefined";
  /** What could not be decided, and how to avoid that. */
  readonly reason: string;
  /** The work done. */
  readonly statistics: Statistics;
}

/** Why a list of answers ended. Only `"exhausted"` says that there are no more. */
export type Ending = Exhausted | Undefined | LimitReached | Stopped;

/** The ending of a search whose own result is the reason why a branch was undefined, if one was. */
export function endingOf(ended: Ended<string | undefined>): Ending {
  if (ended.status !== "done") return ended;
  const { result: reason, statistics } = ended;
  if (reason === undefined) return { status: "exhausted", statistics };
  return { status: "undefined", reason, statistics };
}

/** The status of a query that had `count` answers. A list that its reader cut short has no ending. */
export function statusOf(count: number, ending: Ending | undefined) {
  if (count > 0 || !ending) return "solved";
  return ending.status === "exhausted" ? "unsolvable" : ending.status;
}
