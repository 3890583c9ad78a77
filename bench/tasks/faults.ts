import type { Row } from "./row.js";

/** Fractional costs that are summed in another order differ in their last digits. */
const COST_TOLERANCE = 1e-6;

/** A line for each result that fails the run. */
export function findFaults(rows: readonly Row[]): string[] {
  return rows.flatMap((row) => {
    const solutions = rows.filter(({ task, status }) => task === row.task && status === "solved");
    const fault = faultOf(row, solutions);
    return fault ? [`${row.contestant} on ${row.task}: ${fault}`] : [];
  });
}

function faultOf(row: Row, solutions: readonly Row[]): string | undefined {
  switch (row.status) {
    case "invalid":
      return `invalid plan (${row.detail})`;
    case "unchecked":
      return `unchecked plan (${row.detail})`;
    case "crashed":
      return `crashed (${row.detail})`;
    case "unsolvable":
      if (solutions[0]) return `said "unsolvable", but ${solutions[0].contestant} solved it`;
      return row.optimalCost === undefined
        ? undefined
        : `said "unsolvable", but the optimal cost is ${row.optimalCost}`;
    case "solved":
      return row.claimsOptimal ? refuteOptimality(row, solutions) : undefined;
    default:
      return undefined;
  }
}

function refuteOptimality({ cost, optimalCost }: Row, solutions: readonly Row[]): string | undefined {
  if (optimalCost !== undefined && Math.abs(cost! - optimalCost) > COST_TOLERANCE)
    return `called cost ${cost} optimal, but the optimal cost is ${optimalCost}`;
  const cheaper = solutions.find((solution) => solution.cost! < cost! - COST_TOLERANCE);
  return cheaper && `called cost ${cost} optimal, but ${cheaper.contestant} found cost ${cheaper.cost}`;
}
