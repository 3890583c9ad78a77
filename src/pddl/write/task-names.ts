import { getOrCreate } from "../../support/maps.js";
import { keyOf, type TermKey } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";
import type { Inventory } from "./inventory.js";
import { Namespace, spell, spellValue } from "./pddl-names.js";

/** The PDDL names of a task's actions and values. They depend on the task alone, so its plans can use them too. */
export class TaskNames {
  /** The names of the action types, in their order. */
  readonly actions: readonly string[];
  readonly #valueNames: Map<TermKey, string>;
  readonly #valueNamespace = new Namespace();

  constructor({ actionTypes, values }: Pick<Inventory, "actionTypes" | "values">) {
    const actionSpellings = actionTypes.map(({ schema }) => spell(schema.name, "action"));
    this.actions = new Namespace().claimAll(actionSpellings);

    const valueSpellings = [...values.values()].map(spellValue);
    const names = this.#valueNamespace.claimAll(valueSpellings);
    this.#valueNames = new Map([...values.keys()].map((key, index) => [key, names[index]!]));
  }

  /** A value that the task does not mention gets a name on first use. */
  ofValue(value: Term): string {
    return getOrCreate(this.#valueNames, keyOf(value), () => this.#valueNamespace.claim(spellValue(value)));
  }
}
