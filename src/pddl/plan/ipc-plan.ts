import { withRoles } from "../../objects/create.js";
import type { EventState } from "../../objects/event-type.js";
import { isValueList } from "../../model/domain.js";
import { MAX_STEPS, makePlan, type PlanState } from "../../model/plan-state.js";
import type { Role } from "../../model/schema.js";
import { countArguments } from "../../terms/construct.js";
import { quote } from "../../support/errors.js";
import { mistake, positioned, type Source } from "../../support/source.js";
import { suggest } from "../../support/suggest.js";
import { sameTerm, type Term } from "../../terms/term.js";
import { fold } from "../syntax/characters.js";
import type { Word } from "../syntax/expression.js";
import type { Inventory } from "../write/inventory.js";
import { spell } from "../write/names.js";
import { TaskNames } from "../write/task-names.js";
import { readSteps, type WrittenStep } from "./ipc-steps.js";

/** Reads a plan file as a chain of steps. If `knowsObjects`, an argument must be something that the task mentions. */
export function readIpcPlan(source: Source, inventory: Inventory, knowsObjects: boolean): PlanState {
  const written = readSteps(source);
  if (written.length > MAX_STEPS)
    throw mistake(written[MAX_STEPS]!.place, `A plan holds at most ${MAX_STEPS} steps.`, "too-large");
  const reader = new StepReader(inventory, knowsObjects);
  const steps = written.map((step, index) => ({ id: `e${index + 1}`, event: reader.read(step), optional: false }));
  return positioned({ source, offset: 0 }, () =>
    makePlan(
      steps,
      steps.slice(1).map((_, index) => [index, index + 1]),
    ),
  );
}

const asWritten = ({ source, offset, end }: Word) => source.text.slice(offset, end);

/** Finds what a word stands for: first by the name that `writeTask` gives, and then by the task's own spelling. */
class StepReader {
  readonly #types = new Map<string, EventState[]>();
  readonly #values = new Map<string, Term[]>();

  constructor(
    inventory: Inventory,
    private readonly knowsObjects: boolean,
  ) {
    const names = new TaskNames(inventory);
    const file = <Item>(table: Map<string, Item[]>, item: Item, spellings: string[]) => {
      for (const spelling of new Set(spellings)) table.set(spelling, [...(table.get(spelling) ?? []), item]);
    };
    inventory.types.forEach((type, index) => {
      const { name } = type.schema;
      file(this.#types, type, [fold(name), spell(name, "action"), names.actions[index]!]);
    });
    for (const value of inventory.values.values())
      file(this.#values, value, [...(typeof value === "object" ? [] : [fold(String(value))]), names.ofValue(value)]);
  }

  read({ place, name, args }: WrittenStep): EventState {
    const namesakes = this.#types.get(name.text);
    if (!namesakes) {
      const known = new Set([...this.#types.values()].flat().map(({ schema }) => schema.name));
      throw mistake(
        name,
        `There is no action ${quote(name.text)}. ${suggest(name.text, known)}`,
        "unknown-action-type",
      );
    }
    const types = narrow(
      narrow(namesakes, ({ schema }) => fold(schema.name) === name.text),
      ({ schema }) => schema.name === asWritten(name),
    );
    const { schema } = types[0]!;
    if (types.some((type) => type.schema.name !== schema.name)) throw ambiguous(name);
    if (args.length !== schema.roles.length) {
      const declared = quote(`(${[schema.name, ...schema.roles.map((role) => `?${role.name}`)].join(" ")})`);
      const problem = `${quote(schema.name)} takes ${countArguments(schema.roles.length)}, but has ${args.length} here.`;
      throw mistake(place, `${problem} It is declared as ${declared}.`, "wrong-arity");
    }
    const values = args.map((word, index) => this.#valueOf(word, schema.roles[index]!));
    const type =
      types.find((each) => values.every((value, index) => sameTerm(each.values[index] ?? value, value))) ?? types[0]!;
    return positioned(place, () =>
      withRoles(type, Object.fromEntries(schema.roles.map((role, index) => [role.name, values[index]]))),
    );
  }

  #valueOf(word: Word, { domain }: Role): Term {
    const number = /^n?-?\d{1,15}$/.test(word.text) ? Number(word.text.replace("n", "")) : undefined;
    if (number !== undefined && domain && !isValueList(domain) && domain.kind === "range") return number;
    let candidates = this.#values.get(word.text);
    if (candidates) {
      if (candidates.length > 1 && domain && isValueList(domain))
        candidates = narrow(candidates, (value) => domain.some((member) => sameTerm(member, value)));
      candidates = narrow(candidates, (value) => value === asWritten(word));
      if (candidates.length > 1) throw ambiguous(word);
      return candidates[0]!;
    }
    // Arithmetic can lead a role without a domain to a number that the task never mentions.
    if (number !== undefined && !domain) return number;
    if (!this.knowsObjects) return word.text;
    throw mistake(word, `There is no object ${quote(word.text)}. ${suggest(word.text, this.#values.keys())}`);
  }
}

/** The items that pass the test, or all if none does. */
function narrow<Item>(items: Item[], test: (item: Item) => boolean): Item[] {
  const passed = items.length > 1 ? items.filter(test) : items;
  return passed.length > 0 ? passed : items;
}

function ambiguous(word: Word): Error {
  return mistake(
    word,
    `${quote(asWritten(word))} could stand for several names of the task. Spell it exactly as the task does.`,
  );
}
