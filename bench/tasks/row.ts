/**
 * - `solved`, `invalid`, `unchecked`: a plan came in time, and the validator accepted it, refuted it, or could not tell.
 * - `timeout`: killed at the time limit. `limit`: eve gave up at a limit of its own.
 * - `no-plan`: a peer ended without a plan, for a reason that only it knows.
 */
export type Status = "solved" | "invalid" | "unchecked" | "timeout" | "limit" | "unsolvable" | "no-plan" | "crashed";

/** One contestant on one task. `--json` saves an array of these. */
export interface Row {
  readonly task: string;
  readonly domain: string;
  readonly contestant: string;
  readonly status: Status;
  readonly seconds: number;
  readonly peakMegabytes?: number;
  /** As the validator computed it. Every solved row has one. */
  readonly cost?: number;
  readonly steps?: number;
  readonly stepsPerLayer?: number;
  readonly claimsOptimal?: boolean;
  readonly optimalCost?: number;
  readonly detail?: string;
}
