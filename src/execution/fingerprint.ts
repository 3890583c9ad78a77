import type { FlatPlan } from "../model/flat-plan.js";
import { roleValues } from "../model/schema.js";
import { isPlainObject } from "../support/plain-object.js";
import { termToJson } from "../terms/encode.js";

interface HashParameters {
  readonly start: number;
  /** It is odd. */
  readonly multiplier: number;
}

/** Two independent 32-bit hashes. Stored reports depend on every detail in this file. */
const HASHES: readonly HashParameters[] = [
  { start: 0x811c9dc5, multiplier: 0x01000193 },
  { start: 0x2545f491, multiplier: 0x5bd1e995 },
];

function hash(text: string, { start, multiplier }: HashParameters): number {
  let value = start;
  for (let index = 0; index < text.length; index++) {
    value = Math.imul(value ^ text.charCodeAt(index), multiplier);
    value ^= value >>> 15;
  }
  return value;
}

function sortKeys(_: string, value: unknown): unknown {
  if (!isPlainObject(value)) return value;
  const entries = Object.entries(value).sort(([first], [second]) => (first < second ? -1 : 1));
  return Object.fromEntries(entries);
}

/**
 * Tells plans apart by their steps' ids, types and roles, and by their order. It is a sum, so it does not matter in
 * which sequence a plan was built, and it leaves out implied orderings, as a stored plan does. It guards against
 * mix-ups, not against forgery.
 */
export function fingerprintOf(plan: FlatPlan): string {
  const sums = HASHES.map(() => 0);
  function add(...parts: unknown[]): void {
    const text = JSON.stringify(parts, sortKeys);
    for (const [index, parameters] of HASHES.entries()) sums[index] = (sums[index]! + hash(text, parameters)) >>> 0;
  }
  function nameOf(node: number): string {
    const { kind, id } = plan.nodes[node]!;
    return kind === "exit" ? `${id}/` : id;
  }

  for (const { kind, id, event, optional } of plan.nodes) {
    if (kind !== "exit") add(id, event.schema.name, termToJson(roleValues(event)), optional);
  }
  for (const [first, second] of plan.ordering.ranked().reduction) add(nameOf(first), nameOf(second));
  return sums.map((sum) => sum.toString(16).padStart(8, "0")).join("");
}
