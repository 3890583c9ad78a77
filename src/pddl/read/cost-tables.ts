import type { RoleValues } from "../../model/schema.js";
import { compound } from "../../terms/construct.js";
import { isVariable, type Fact, type Term } from "../../terms/term.js";
import { mistake, type Place } from "../../support/source.js";
import type { CostTerm } from "./costs.js";
import type { DeclaredObject } from "./declarations.js";
import type { DeclaredType } from "./type-hierarchy.js";

interface Entry {
  readonly args: readonly Term[];
  readonly amount: number;
}

/** PDDL names hold no spaces. */
const keyOf = (args: readonly unknown[]) => args.join(" ");

/** The values that a problem gives to its functions, and the costs of actions that follow from them. */
export class CostTables {
  readonly #tables = new Map<string, Map<string, Entry>>();
  /** The functions that lack a value for some step. */
  readonly #partial = new Set<string>();
  readonly #sizes = new Map<DeclaredType, number>();

  constructor(private readonly objects: ReadonlyMap<string, DeclaredObject>) {}

  set({ name, args }: Fact, amount: number, place: Place): void {
    const [table, key] = [this.#tableOf(name), keyOf(args)];
    const earlier = table.get(key)?.amount ?? amount;
    if (earlier !== amount)
      throw mistake(place, `This function was given the value ${earlier} already. Keep one value.`);
    table.set(key, { args, amount });
  }

  /** The sum of an action's increases. A step that has no value is inapplicable, but can still be asked: it adds 0. */
  costOf(terms: readonly CostTerm[]): number | ((roles: RoleValues) => number) {
    const fixed = terms.reduce<number>((sum, term) => sum + (typeof term === "number" ? term : 0), 0);
    const calls = terms.flatMap((term) =>
      typeof term === "number" ? [] : { args: term.args, table: this.#tableOf(term.name) },
    );
    if (calls.length === 0) return fixed;
    const cost = (roles: RoleValues) => {
      let sum = fixed;
      for (const { args, table } of calls)
        sum += table.get(keyOf(args.map((term) => (isVariable(term) ? roles[term.name] : term))))?.amount ?? 0;
      return sum;
    };
    return calls.some(({ args }) => args.some(isVariable)) ? cost : cost({});
  }

  /** The static preconditions that rule out the steps for which a function has no value. */
  guardsOf(terms: readonly CostTerm[], roleTypes: ReadonlyMap<string, DeclaredType>): Fact[] {
    return terms.flatMap((term) => {
      if (typeof term === "number" || this.#isTotal(term, roleTypes)) return [];
      this.#partial.add(term.name);
      return guard(term.name, term.args);
    });
  }

  /** The facts that the guards given out so far ask for. */
  get guardFacts(): Fact[] {
    return [...this.#partial].flatMap((name) => [...this.#tableOf(name).values()].map(({ args }) => guard(name, args)));
  }

  #tableOf(name: string): Map<string, Entry> {
    let table = this.#tables.get(name);
    if (!table) this.#tables.set(name, (table = new Map<string, Entry>()));
    return table;
  }

  /** Compares two counts, because the combinations themselves may be far too many to list. */
  #isTotal({ name, args }: Fact, roleTypes: ReadonlyMap<string, DeclaredType>): boolean {
    const roles = [...new Set(args.filter(isVariable))];
    const needed = roles.reduce((product, role) => product * this.#sizeOf(roleTypes.get(role.name)!), 1);
    const table = this.#tableOf(name);
    if (roles.length === 0) return table.has(keyOf(args));
    if (table.size < needed) return false;
    const fits = (entry: Entry) =>
      args.every((term, index) => {
        const value = entry.args[index] as string;
        if (!isVariable(term)) return term === value;
        return (
          entry.args[args.indexOf(term)] === value && isMember(this.objects.get(value)!, roleTypes.get(term.name)!)
        );
      });
    return [...table.values()].filter(fits).length === needed;
  }

  #sizeOf(type: DeclaredType): number {
    if (!this.#sizes.has(type))
      this.#sizes.set(type, [...this.objects.values()].filter((object) => isMember(object, type)).length);
    return this.#sizes.get(type)!;
  }
}

/** The capital letter keeps the name apart from all that are read, which are lower case. */
function guard(name: string, args: readonly Term[]): Fact {
  return compound(`${name}Defined`, args);
}

function isMember({ types }: DeclaredObject, { covered }: DeclaredType): boolean {
  for (const type of types) if (covered.has(type)) return true;
  return false;
}
