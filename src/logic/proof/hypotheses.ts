import { getOrCreate } from "../../support/maps.js";
import type { Term } from "../../terms/term.js";
import { StructureTerm } from "./cells.js";
import { makeClause, type CompiledClause, type CompiledPredicate } from "./compiled-clauses.js";
import { equationGoal, type GoalList, type GoalNode } from "./goal-list.js";
import { HeadIndex } from "./head-index.js";
import type { ProofStore } from "./proof-store.js";

/**
 * A denial that has reached an abducible atom, and goes on for each later hypothesis that matches it. After
 * `:- broken(X), lit(X).` has been explored, a watcher of `broken(X)` with the body `lit(X)` is left.
 */
export interface HypothesisWatcher {
  readonly predicate: CompiledPredicate;
  /** The arguments of the atom. */
  readonly head: readonly Term[];
  /** The rest of the denial. */
  readonly body: GoalList;
}

interface PredicateHypotheses {
  readonly assumed: HeadIndex<CompiledClause>;
  readonly watchers: HeadIndex<HypothesisWatcher>;
}

/** What a branch has assumed, and the denials that each further assumption must respect. Backtracking undoes both. */
export class Hypotheses {
  /** All hypotheses, in the order in which they were made. */
  readonly atoms: StructureTerm[] = [];
  readonly #byPredicate = new Map<CompiledPredicate, PredicateHypotheses>();

  constructor(private readonly store: ProofStore) {}

  countOf(predicate: CompiledPredicate): number {
    return this.#of(predicate).assumed.rows.length;
  }

  /** At least the hypotheses that unify with an atom, each as a clause without a body. */
  candidates(predicate: CompiledPredicate, args: readonly Term[]): readonly CompiledClause[] {
    return this.#of(predicate).assumed.candidates(args);
  }

  /** Adds a hypothesis, and returns the bodies that must be denied because of it. This is propagation in CIFF. */
  assume(predicate: CompiledPredicate, atom: StructureTerm): GoalNode[] {
    const { assumed, watchers } = this.#of(predicate);
    assumed.addUndoably(makeClause(atom.args), this.store);
    this.store.pushUndoably(this.atoms, atom);

    return watchers.candidates(atom.args).map(({ head, body }) => {
      const watched = new StructureTerm(atom.name, head);
      return equationGoal(watched, atom, body);
    });
  }

  addWatcher(watcher: HypothesisWatcher): void {
    this.#of(watcher.predicate).watchers.addUndoably(watcher, this.store);
  }

  #of(predicate: CompiledPredicate): PredicateHypotheses {
    return getOrCreate(this.#byPredicate, predicate, noHypotheses);
  }
}

function noHypotheses(): PredicateHypotheses {
  return { assumed: new HeadIndex(), watchers: new HeadIndex() };
}
