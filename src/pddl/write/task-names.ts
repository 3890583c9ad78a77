import { keyOf, type TermKey } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";
import type { Inventory } from "./inventory.js";
import { Namespace, spell, spellValue } from "./names.js";

/** The PDDL names of a task's actions and values. They depend on the task alone, so its plans can use them too. */
export class TaskNames {
  /** In the order of the types. */
  readonly actions: readonly string[];
  readonly #values: Map<TermKey, string>;
  readonly #namespace = new Namespace();

  constructor({ types, values }: Pick<Inventory, "types" | "values">) {
    this.actions = new Namespace().claimAll(types.map(({ schema }) => spell(schema.name, "action")));
    const names = this.#namespace.claimAll([...values.values()].map(spellValue));
    this.#values = new Map([...values.keys()].map((key, index) => [key, names[index]!]));
  }

  /** A value that the task does not mention gets a name on first use. */
  ofValue(value: Term): string {
    let name = this.#values.get(keyOf(value));
    if (name === undefined) this.#values.set(keyOf(value), (name = this.#namespace.claim(spellValue(value))));
    return name;
  }
}
