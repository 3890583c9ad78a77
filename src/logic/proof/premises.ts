import type { Term } from "../../terms/term.js";
import { cellsOf, type Cell } from "./cells.js";
import type { ProofStore } from "./proof-store.js";

/** The key of a ground hypothesis or negation, or `undefined` for any other premise, which equals no other. */
export type PremiseKey = string | undefined;

/** A point on a branch, from which premises can be counted. */
export interface PremiseMark {
  readonly premises: number;
  readonly reuses: number;
}

/**
 * What a branch has chosen to take as true: its hypotheses, denials and constraints. All else on it follows from these
 * premises and from the values of its cells. They are recorded only so that needless work can be skipped: a goal that
 * is known needs no proof, and proof-pruning.ts compares proofs by their premises. Backtracking undoes all of it.
 */
export class Premises {
  /** The keys of ground goals that are proved, assumed or being proved. */
  readonly known = new Set<string>();
  readonly #keys: PremiseKey[] = [];
  /** For each hypothesis that was used again, a test of whether its cells are still as they were then. */
  readonly #reuses: (() => boolean)[] = [];

  constructor(private readonly store: ProofStore) {}

  get count(): number {
    return this.#keys.length;
  }

  /** Whether a goal is known to be true on this branch. One without a key never is. */
  isKnown(key: string | undefined): boolean {
    return key !== undefined && this.known.has(key);
  }

  /** Notes a goal as true on this branch, if it has a key. */
  markKnown(key: string | undefined): void {
    if (key === undefined || this.known.has(key)) return;
    this.known.add(key);
    this.store.onUndo(() => this.known.delete(key));
  }

  /** Records a premise. Without a key, it is one that cannot be compared. */
  add(key?: PremiseKey): void {
    this.store.pushUndoably(this.#keys, key);
  }

  /** Notes that a goal is about to be unified with a hypothesis, which lets it narrow cells that are not its own. */
  noteReuse(hypothesis: Term): void {
    const cells = cellsOf([hypothesis]);
    if (cells.length > 0) this.store.pushUndoably(this.#reuses, unchangedTest(cells, this.store));
  }

  mark(): PremiseMark {
    return { premises: this.#keys.length, reuses: this.#reuses.length };
  }

  /** How many premises and reuses there have been since a mark. */
  countSince({ premises, reuses }: PremiseMark): number {
    return this.#keys.length - premises + (this.#reuses.length - reuses);
  }

  /** The premises since a mark. To have narrowed a reused hypothesis counts as one without a key. */
  keysSince({ premises, reuses }: PremiseMark): PremiseKey[] {
    const keys = this.#keys.slice(premises);
    const hasNarrowed = this.#reuses.slice(reuses).some((isUnchanged) => !isUnchanged());
    if (hasNarrowed) keys.push(undefined);
    return keys;
  }
}

/** Makes a test of whether some cells are still unbound, and still have the domains that they have at present. */
export function unchangedTest(cells: readonly Cell[], store: ProofStore): () => boolean {
  const domains = cells.map((cell) => store.domainOf(cell));
  return () => cells.every((cell, index) => cell.value === undefined && store.domainOf(cell) === domains[index]);
}
