import { abduce } from "./abductive/abduce.js";
import type { Searcher, Strategy } from "./search.js";

export const STRATEGIES: readonly Strategy[] = ["auto", "abductive"];

/** Starts the search that the settings ask for. */
export const search: Searcher = (task, settings, meter) => abduce(task, settings, meter);
