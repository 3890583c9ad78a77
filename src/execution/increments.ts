/*
 * A store that wrote each checkpoint whole would take quadratic time. It can write one whole, and then only what is
 * new.
 */
import { PATH_SEPARATOR } from "../model/plan-state.js";
import { shapeChecks } from "../support/json-checks.js";
import type { Json } from "../terms/encode.js";
import { NetChanges } from "./net-changes.js";
import type { StepOutcome } from "./outcome-log.js";
import type { Checkpoint, StoredStepRecord } from "./report.js";
import { readChanges, readFact, writeChanges } from "./step-records.js";

/** What has happened between two checkpoints of a run. It is JSON, and `eve run` stores it. */
export interface Increment {
  readonly ended: readonly { readonly step: string; readonly outcome: StepOutcome }[];
  /** With `null`, the fact is back to what it was at the start. */
  readonly changed: readonly { readonly fact: Json; readonly holds: boolean | null }[];
  readonly results: readonly StoredStepRecord[];
  readonly compensated: readonly string[];
}

const increments = new WeakMap<Checkpoint, () => Increment>();

export function noteIncrement(checkpoint: Checkpoint, make: () => Increment): void {
  increments.set(checkpoint, make);
}

/** What is new since the previous checkpoint. The first of a run, and the first of a rollback, must be stored whole. */
export function incrementOf(checkpoint: Checkpoint): Increment | undefined {
  return increments.get(checkpoint)?.();
}

const { malformed, objectAt, listAt, nameAt } = shapeChecks("the checkpoint");

type Fields = Record<string, unknown>;

const OUTCOMES: readonly unknown[] = ["done", "failed", "stopped", "skipped"] satisfies StepOutcome[];

/** The checkpoint that a stored one and the stored increments after it add up to. `resume` checks the rest of it. */
export function withIncrements(stored: unknown, storedIncrements: readonly unknown[]): Checkpoint {
  const report = structuredClone(objectAt(stored, "report"));
  const all = storedIncrements.map((increment) => objectAt(increment, "each increment"));
  const itemsOf = (key: keyof Increment) => all.flatMap((increment) => listAt(increment[key], key));

  addOutcomes(report, itemsOf("ended"));
  if (report.changes !== undefined) addChanges(report, itemsOf("changed"));

  const results = itemsOf("results");
  if (results.length > 0) {
    report.results = [...listAt(report.results ?? [], "results"), ...results];
    if (report.version === 1) report.version = 2;
  }

  const compensated = new Set(itemsOf("compensated"));
  if (compensated.size > 0) {
    report.compensated = [...listAt(report.compensated, "compensated"), ...compensated];
    report.uncompensated = listAt(report.uncompensated, "uncompensated").filter((step) => !compensated.has(step));
  }
  return report as unknown as Checkpoint;
}

/** Moves each step from `pending` to its outcome, in the lists of its own level. */
function addOutcomes(report: Fields, ended: readonly unknown[]): void {
  const endedByLevel = new Map<Fields, Set<unknown>>();
  for (const item of ended) {
    const { step, outcome } = objectAt(item, "each of ended");
    if (!OUTCOMES.includes(outcome)) throw malformed("an outcome", "one of the lists of a report", outcome);
    const path = nameAt(step, "a step that has ended");
    const separator = path.lastIndexOf(PATH_SEPARATOR);
    const id = path.slice(separator + 1);
    const level = separator < 0 ? report : nestedListsOf(report, path.slice(0, separator));

    const list = level[outcome as StepOutcome];
    if (!Array.isArray(list)) throw malformed(outcome as StepOutcome, "a list", list);
    list.push(id);
    const ids = endedByLevel.get(level) ?? new Set();
    ids.add(id);
    endedByLevel.set(level, ids);
  }
  for (const [level, ids] of endedByLevel)
    level.pending = listAt(level.pending, "pending").filter((id) => !ids.has(id));
}

function nestedListsOf(report: Fields, group: string): Fields {
  const nested = objectAt(report.nested, "nested");
  return objectAt(Object.hasOwn(nested, group) ? nested[group] : undefined, "the plan around a step that has ended");
}

function addChanges(report: Fields, changed: readonly unknown[]): void {
  const changes = new NetChanges();
  changes.setAll(readChanges(report.changes, "changes"));
  for (const item of changed) {
    const { fact, holds } = objectAt(item, "each of changed");
    if (holds !== null && typeof holds !== "boolean") throw malformed("holds", "true, false or null", holds);
    changes.set({ fact: readFact(fact, "changed"), holds: holds ?? undefined });
  }
  report.changes = writeChanges(changes.toUpdate());
}
