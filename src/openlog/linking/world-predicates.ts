import { MEMBERSHIP } from "../../model/domain.js";
import type { FactSet } from "../../model/fact-set.js";
import type { Fact } from "../../terms/term.js";
import { foldName } from "./object-names.js";

/** The predicates that facts, actions and derived rules use. A program may spell them in another way. */
export class WorldPredicates {
  readonly #arities = new Map<string, number>([[MEMBERSHIP, 2]]);
  readonly #byFoldedName = new Map([[foldName(MEMBERSHIP), MEMBERSHIP]]);

  get names(): Iterable<string> {
    return this.#arities.keys();
  }

  add(name: string, arity: number): void {
    if (!this.#arities.has(name)) this.#byFoldedName.set(foldName(name), name);
    this.#arities.set(name, arity);
  }

  /** Adds the predicates of some facts. In an online run, new ones may come at any time. */
  addFrom(facts: FactSet): void {
    for (const name of facts.relations.keys()) this.add(name, facts.sample(name)!.args.length);
  }

  /** The world's spelling of a predicate that a program names. A name that the world lacks stays as it is. */
  spellingOf(name: string): string {
    if (this.#arities.has(name)) return name;
    return this.#byFoldedName.get(foldName(name)) ?? name;
  }

  /** How many arguments the world's predicate of this name has, in any spelling, if there is one. */
  arityOf(name: string): number | undefined {
    return this.#arities.get(this.spellingOf(name));
  }

  /** Whether the world has a predicate with exactly the name and the arity of this atom. */
  hasExactly(atom: Fact): boolean {
    return this.#arities.get(atom.name) === atom.args.length;
  }
}
