import type { Term } from "../../terms/term.js";
import { Structure } from "./cells.js";
import { equation, makeClause, type Clause, type Item, type Predicate } from "./goals.js";
import type { ProofStore } from "./proof-store.js";
import { Table } from "./table.js";

/** A denial that has reached an abducible atom, and goes on for each hypothesis that matches it. */
export interface Watcher {
  readonly predicate: Predicate;
  readonly head: readonly Term[];
  readonly body: Item | undefined;
}

/** What a branch has assumed, and the denials that each further assumption must respect. */
export class Hypotheses {
  readonly atoms: Structure[] = [];
  readonly #tables = new Map<Predicate, { assumed: Table<Clause>; watchers: Table<Watcher> }>();

  constructor(private readonly store: ProofStore) {}

  count(predicate: Predicate): number {
    return this.#of(predicate).assumed.rows.length;
  }

  /** At least the hypotheses that unify with an atom, each as a clause. */
  candidates(predicate: Predicate, args: readonly Term[]): readonly Clause[] {
    return this.#of(predicate).assumed.candidates(args);
  }

  /** Adds a hypothesis, and returns the denials that it sets going. */
  assume(predicate: Predicate, atom: Structure): Item[] {
    const { assumed, watchers } = this.#of(predicate);
    assumed.add(makeClause(atom.args), this.store);
    this.store.push(this.atoms, atom);
    return watchers.candidates(atom.args).map(({ head, body }) => equation(new Structure(atom.name, head), atom, body));
  }

  watch(watcher: Watcher): void {
    this.#of(watcher.predicate).watchers.add(watcher, this.store);
  }

  #of(predicate: Predicate) {
    let tables = this.#tables.get(predicate);
    if (!tables) this.#tables.set(predicate, (tables = { assumed: new Table(), watchers: new Table() }));
    return tables;
  }
}
