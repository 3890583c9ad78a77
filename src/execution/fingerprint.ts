import type { FlatPlan } from "../model/flatten.js";
import { Precedence } from "../model/precedence.js";
import { roleValues } from "../model/schema.js";
import { termToJson } from "../terms/encode.js";
import { isPlainObject } from "../support/plain-object.js";

/** Two independent 32-bit hashes, each a start and an odd multiplier. Stored reports depend on every detail here. */
const HASHES = [
  [0x811c9dc5, 0x01000193],
  [0x2545f491, 0x5bd1e995],
] as const;

function hash(text: string, [start, multiplier]: (typeof HASHES)[number]): number {
  let value: number = start;
  for (let index = 0; index < text.length; index++) {
    value = Math.imul(value ^ text.charCodeAt(index), multiplier);
    value ^= value >>> 15;
  }
  return value;
}

function sortKeys(_: string, value: unknown): unknown {
  return isPlainObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

/**
 * Tells plans apart by their steps' ids, types and roles, and by their order. It is a sum, so it does not matter in
 * which sequence a plan was built, and it leaves out implied orderings, as a stored plan does. It guards against
 * mix-ups, not against forgery.
 */
export function fingerprintOf({ steps, graph }: FlatPlan): string {
  const sums = [0, 0];
  const add = (...parts: unknown[]) => {
    const text = JSON.stringify(parts, sortKeys);
    HASHES.forEach((kind, index) => (sums[index] = (sums[index]! + hash(text, kind)) >>> 0));
  };
  const nameOf = (node: number) => steps[node]!.id + (steps[node]!.openedBy === undefined ? "" : "/");
  for (const { id, event, optional, openedBy } of steps)
    if (openedBy === undefined) add(id, event.schema.name, termToJson(roleValues(event)), optional);
  for (const [first, second] of Precedence.of(graph).reduction) add(nameOf(first), nameOf(second));
  return sums.map((sum) => sum.toString(16).padStart(8, "0")).join("");
}
