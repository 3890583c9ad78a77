import { instantiate, stateOf } from "../../objects/create.js";
import { UrPlan } from "../../objects/ur-plan.js";
import { toSource, type TextInput } from "../../support/input.js";
import { Inventory, type TaskDescription } from "../write/inventory.js";
import { readIpcPlan } from "./ipc-plan.js";
import { readStoredPlan } from "./stored-plan.js";

/**
 * Reads a plan: one in the form of the planning competitions, which is totally ordered, a stored JSON plan, the
 * output of `eve plan --json`, or a checkpoint file of `eve run`. A mistake throws a `SourceError`.
 * Whether the plan works is not checked.
 *
 * @param task - Its `actions` are needed. With its `facts`, an unknown object is an error too.
 *
 * @example
 * ```ts
 * const task = readTask(domainText, problemText);
 * await readPlan("(pick-up a) (stack a b)", task).execute();
 * ```
 */
export function readPlan(input: TextInput, task: Pick<TaskDescription, "actions"> & Partial<TaskDescription>): UrPlan {
  const source = toSource(input, "plan");
  const inventory = new Inventory(task, "readPlan");
  const checksObjects = task.facts !== undefined;

  const isJson = source.text.trimStart().startsWith("{");
  if (isJson) return readStoredPlan(source, task.actions, checksObjects ? inventory : undefined);

  const body = readIpcPlan(source, { inventory, checksObjects });
  const emptyPlan = stateOf(UrPlan, "readPlan");
  return instantiate({ ...emptyPlan, body }) as UrPlan;
}
