import type { Term } from "../../terms/term.js";
import { CONNECTIVES, TOTAL_COST } from "../read/declarations.js";
import type { Requirement } from "../read/requirements.js";
import { Namespace, spell, spellNumber } from "./names.js";
import type { TaskNames } from "./task-names.js";

const RESERVED = [...CONNECTIVES, TOTAL_COST, "either", "increase", "decrease", "assign", "scale-up", "scale-down"];

/** What has to be declared because the text written so far uses it. */
export class Symbols {
  readonly requirements = new Set<Requirement>([":strips"]);
  /** The number of arguments, by PDDL name. */
  readonly predicates = new Map<string, number>();
  readonly functions = new Map<string, number>();
  /** In the order of their first use, with their values. */
  readonly objects = new Map<string, Term>();
  /** The entries of `:init` that stand for domains, constraints and costs. */
  readonly tables: (() => string)[] = [];
  readonly #namespace = new Namespace(RESERVED);
  readonly #predicateNames: Map<string, string>;

  constructor(
    private readonly names: TaskNames,
    predicates: ReadonlySet<string>,
  ) {
    const claimed = this.#namespace.claimAll(
      [...predicates].map((name) => spell(name.replace(/([a-z])([A-Z])/g, "$1-$2"), "p")),
    );
    this.#predicateNames = new Map([...predicates].map((name, index) => [name, claimed[index]!]));
  }

  object(value: Term): string {
    const name = this.names.ofValue(value);
    this.objects.set(name, value);
    return name;
  }

  /** The PDDL name of one of the task's predicates. */
  predicate(name: string, arity: number): string {
    const written = this.#predicateNames.get(name)!;
    this.predicates.set(written, arity);
    return written;
  }

  /** Makes a static predicate that holds of exactly these rows. */
  relation(wanted: string, arity: number, rows: readonly (readonly Term[])[]): string {
    const name = this.#namespace.claim(wanted);
    this.predicates.set(name, arity);
    // The rows are written late, so that their objects do not count as constants of the domain.
    for (const row of rows) this.tables.push(() => this.#call(name, row));
    return name;
  }

  /** Makes a static function with these values. */
  function(wanted: string, arity: number, rows: Iterable<{ values: readonly Term[]; cost: number }>): string {
    const name = this.#namespace.claim(wanted);
    this.functions.set(name, arity);
    for (const { values, cost } of rows) this.tables.push(() => `(= ${this.#call(name, values)} ${spellNumber(cost)})`);
    return name;
  }

  #call(name: string, values: readonly Term[]): string {
    return list(name, ...values.map((value) => this.object(value)));
  }
}

export function list(...items: readonly string[]): string {
  return `(${items.join(" ")})`;
}
