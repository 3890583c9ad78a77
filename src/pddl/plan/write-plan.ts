import { FlatPlan } from "../../model/flat-plan.js";
import { costOfPlan, expectBound } from "../../model/nesting.js";
import type { StepFields } from "../../model/plan-state.js";
import { mayCoincide, stateOf } from "../../objects/create.js";
import type { EventState } from "../../objects/event-type.js";
import type { UrPlan } from "../../objects/ur-plan.js";
import { EveError, printable, quote } from "../../support/errors.js";
import { suggest } from "../../support/suggest.js";
import { keyOf } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";
import { SPACE, classOf, fold } from "../syntax/characters.js";
import { strayCharacterIn } from "../syntax/expression.js";
import { Inventory, type TaskDescription } from "../write/inventory.js";
import { Namespace, spell, spellNumber } from "../write/names.js";
import { TaskNames } from "../write/task-names.js";

/**
 * Writes one order that a plan allows, in the form of the planning competitions: a step a line, then `; cost = N`.
 * Nested plans are opened, except those with conditions of their own, which count as one action.
 *
 * @param task - Give it to get exactly the names that {@link writeTask} writes for it. Without it, any name that can
 * stand as a word is kept, which is right for a task that was read from PDDL.
 *
 * @example
 * ```ts
 * writePlan(result.plan); // "(pick-up a)\n(stack a b)\n; cost = 2\n"
 * ```
 */
export function writePlan(plan: UrPlan, task?: TaskDescription): string {
  const state = stateOf(plan, "writePlan");
  if (!state.body)
    throw new EveError(
      "invalid-argument",
      `writePlan needs a plan, not the action ${quote(state.schema.name)}. Add it to a UrPlan.`,
    );
  const { nodes: steps, graph } = FlatPlan.asJudged(state);
  const ordered = graph
    .sort()
    .order.map((node) => steps[node]!)
    .filter((step) => step.kind === "action");
  ordered.forEach(expectBound);
  const wordsOf = task === undefined ? ownWords(ordered) : wordsInTask(new Inventory(task, "writePlan"));
  const lines = ordered.map((step) => `(${wordsOf(step).join(" ")})${step.optional ? " ; may be skipped" : ""}\n`);
  return `${lines.join("")}; cost = ${spellNumber(costOfPlan(state))}\n`;
}

/** Whether the text would be read back as one word, with nothing changed but its case. */
function isWord(text: Term): text is string {
  if (typeof text !== "string" || text === "" || strayCharacterIn(text) || printable(text) !== text) return false;
  for (let index = 0; index < text.length; index++) if (classOf(text.charCodeAt(index)) >= SPACE) return false;
  return fold(text) === text.toLowerCase();
}

function ownWords(steps: readonly StepFields[]): (step: StepFields) => string[] {
  const values = new Map(steps.flatMap(({ event }) => event.values.map((value) => [keyOf(value!), value!] as const)));
  const names = new TaskNames({ types: [], values });
  const words = new Map([...values].map(([key, value]) => [key, isWord(value) ? value : names.ofValue(value)]));
  const types = [...new Set(steps.map(({ event }) => event.schema.name))];
  const spellings = new Namespace().claimAll(types.map((name) => spell(name, "action")));
  return ({ event: { schema, values } }) => [
    isWord(schema.name) ? schema.name : spellings[types.indexOf(schema.name)]!,
    ...values.map((value) => words.get(keyOf(value!))!),
  ];
}

function wordsInTask(inventory: Inventory): (step: StepFields) => string[] {
  const names = new TaskNames(inventory);
  const { types } = inventory;
  return ({ id, event }) => {
    const index = types.findIndex(
      (type) => type.schema.name === event.schema.name && mayCoincide(type, event as EventState),
    );
    if (index >= 0) return [names.actions[index]!, ...event.values.map((value) => names.ofValue(value!))];
    const hint = suggest(
      event.schema.name,
      types.map(({ schema }) => schema.name),
    );
    throw new EveError(
      "unknown-action-type",
      `Step ${quote(id)} is a ${quote(event.schema.name)} that fits no action of the task. ${hint}`,
    );
  };
}
