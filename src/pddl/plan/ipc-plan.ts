import { isRange, isValueList } from "../../model/domain.js";
import { MAX_STEPS, makePlan, type PlanState } from "../../model/plan-state.js";
import type { ActionSchema, Role } from "../../model/schema.js";
import { withRoles } from "../../objects/create.js";
import type { EventState } from "../../objects/event-type.js";
import { quote } from "../../support/errors.js";
import { appendTo } from "../../support/maps.js";
import { sourceError, withSourcePlace, type Source } from "../../support/source.js";
import { suggest } from "../../support/suggest.js";
import { countArguments } from "../../terms/construct.js";
import { sameTerm, type Term } from "../../terms/term.js";
import { fold } from "../syntax/characters.js";
import type { Word } from "../syntax/expression.js";
import type { Inventory } from "../write/inventory.js";
import { spell } from "../write/pddl-names.js";
import { TaskNames } from "../write/task-names.js";
import { readSteps, type WrittenStep } from "./ipc-steps.js";

export interface IpcPlanOptions {
  readonly inventory: Inventory;
  /** Whether an argument must be something that the task mentions. If not, an unknown word stands for itself. */
  readonly checksObjects: boolean;
}

/** Reads a plan file of the planning competitions as a chain of steps. */
export function readIpcPlan(source: Source, options: IpcPlanOptions): PlanState {
  const writtenSteps = readSteps(source);
  if (writtenSteps.length > MAX_STEPS) {
    throw sourceError(writtenSteps[MAX_STEPS]!.place, `A plan holds at most ${MAX_STEPS} steps.`, "too-large");
  }

  const resolver = new StepResolver(options);
  const steps = writtenSteps.map((step, index) => ({
    id: `e${index + 1}`,
    event: resolver.resolve(step),
    optional: false,
  }));
  const chain = steps.slice(1).map((_, index) => [index, index + 1] as const);
  return withSourcePlace({ source, offset: 0 }, () => makePlan(steps, chain));
}

/** A whole number, which `writeTask` writes with an "n" before it. With 15 digits it is still exact. */
const WHOLE_NUMBER = /^n?(-?\d{1,15})$/;

/**
 * Finds the action and the values that the words of a step stand for. A word may be the name that `writeTask` gives,
 * or the task's own name in any letter case. Where that leaves several meanings, the exact spelling decides.
 */
class StepResolver {
  readonly #typesBySpelling = new Map<string, EventState[]>();
  readonly #valuesBySpelling = new Map<string, Term[]>();
  readonly #checksObjects: boolean;

  constructor({ inventory, checksObjects }: IpcPlanOptions) {
    this.#checksObjects = checksObjects;
    const names = new TaskNames(inventory);

    for (const [index, type] of inventory.actionTypes.entries()) {
      const { name } = type.schema;
      const spellings = new Set([fold(name), spell(name, "action"), names.actions[index]!]);
      for (const spelling of spellings) appendTo(this.#typesBySpelling, spelling, type);
    }

    for (const value of inventory.values.values()) {
      const spellings = new Set<string>();
      if (typeof value !== "object") spellings.add(fold(String(value)));
      spellings.add(names.ofValue(value));
      for (const spelling of spellings) appendTo(this.#valuesBySpelling, spelling, value);
    }
  }

  resolve(step: WrittenStep): EventState {
    const types = this.#typesNamed(step.name);
    const { schema } = types[0]!;
    if (step.args.length !== schema.roles.length) throw wrongArity(step, schema);

    const values = step.args.map((word, index) => this.#valueOf(word, schema.roles[index]!));
    // If no type agrees with the values, `withRoles` says what is wrong with the first.
    const type = types.find((candidate) => agreesWithBoundRoles(values, candidate)) ?? types[0]!;
    const roles = Object.fromEntries(schema.roles.map((role, index) => [role.name, values[index]]));
    return withSourcePlace(step.place, () => withRoles(type, roles));
  }

  /** The types of one name. There are several if the task lists an action more than once, with other bound roles. */
  #typesNamed(word: Word): EventState[] {
    let types = this.#typesBySpelling.get(word.text);
    if (!types) throw this.#unknownAction(word);

    types = prefer(types, ({ schema }) => fold(schema.name) === word.text);
    types = prefer(types, ({ schema }) => schema.name === exactSpelling(word));
    const { name } = types[0]!.schema;
    if (types.some(({ schema }) => schema.name !== name)) throw ambiguous(word);
    return types;
  }

  #valueOf(word: Word, { domain }: Role): Term {
    const digits = WHOLE_NUMBER.exec(word.text)?.[1];
    // A range may be too large for the inventory to list its values.
    if (digits !== undefined && domain && isRange(domain)) return Number(digits);

    let values = this.#valuesBySpelling.get(word.text);
    if (values) {
      if (domain && isValueList(domain)) {
        values = prefer(values, (value) => domain.some((member) => sameTerm(member, value)));
      }
      values = prefer(values, (value) => value === exactSpelling(word));
      if (values.length > 1) throw ambiguous(word);
      return values[0]!;
    }

    // Arithmetic can lead a role without a domain to a number that the task never mentions.
    if (digits !== undefined && !domain) return Number(digits);
    if (!this.#checksObjects) return word.text;
    const hint = suggest(word.text, this.#valuesBySpelling.keys());
    throw sourceError(word, `There is no object ${quote(word.text)}. ${hint}`);
  }

  #unknownAction(word: Word): Error {
    const types = [...this.#typesBySpelling.values()].flat();
    const hint = suggest(word.text, new Set(types.map(({ schema }) => schema.name)));
    return sourceError(word, `There is no action ${quote(word.text)}. ${hint}`, "unknown-action-type");
  }
}

/** The word as it stands in the file, before it was folded to lower case. */
function exactSpelling({ source, offset, end }: Word): string {
  return source.text.slice(offset, end);
}

/** The items that pass the test, or all of them if none does. */
function prefer<Item>(items: Item[], test: (item: Item) => boolean): Item[] {
  if (items.length === 1) return items;
  const passed = items.filter(test);
  return passed.length > 0 ? passed : items;
}

function agreesWithBoundRoles(values: readonly Term[], type: EventState): boolean {
  return values.every((value, index) => {
    const bound = type.values[index];
    return bound === undefined || sameTerm(bound, value);
  });
}

function wrongArity({ place, args }: WrittenStep, { name, roles }: ActionSchema): Error {
  const declaration = [name, ...roles.map((role) => `?${role.name}`)].join(" ");
  const problem = `${quote(name)} takes ${countArguments(roles.length)}, but has ${args.length} here.`;
  return sourceError(place, `${problem} It is declared as ${quote(`(${declaration})`)}.`, "wrong-arity");
}

function ambiguous(word: Word): Error {
  const problem = `${quote(exactSpelling(word))} could stand for several names of the task.`;
  return sourceError(word, `${problem} Spell it exactly as the task does.`);
}
