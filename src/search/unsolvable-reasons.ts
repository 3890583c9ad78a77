import type { Condition } from "../model/conditions.js";

/* Why a task is unsolvable, in words that every strategy shares. */

export const NO_SEQUENCE = "No sequence of the allowed actions reaches all of the goals together.";

export function unreachable(goals: readonly Condition[]): string {
  const text = goals.map(String).join(" and ");
  return `The goal ${text} is unreachable: it does not hold at the start, and no action that can ever run brings it about.`;
}
