import type { Searcher } from "../search.js";
export declare const abduce: Searcher;
