import type { Term } from "../../terms/term.js";
import { StructureTerm, mentionsUniversal, type Cell, type CellKind } from "./cells.js";
import type { ProofStore } from "./proof-store.js";

/**
 * Copies terms out of a denial. A bound universal cell gives way to its value, and an unbound one to a new cell, which
 * is the same in all terms that one copier copies. Parts without universal cells are shared with the original.
 */
export class TermCopier {
  readonly #copies = new Map<Term, Term>();

  constructor(
    private readonly store: ProofStore,
    /** The kind of the new cells. */
    private readonly kind: CellKind,
  ) {}

  copy(whole: Term): Term {
    if (!mentionsUniversal(whole)) return whole;

    // A term stays on the stack until all of its parts have been copied.
    const pending = [whole as Cell | StructureTerm];
    while (pending.length > 0) {
      const term = pending.at(-1)!;
      const parts = partsToCopy(term);
      const depth = pending.length;
      for (const part of parts) {
        if (this.#copyOf(part) === undefined) pending.push(part as Cell | StructureTerm);
      }
      if (pending.length > depth) continue;

      pending.pop();
      if (!this.#copies.has(term)) this.#copies.set(term, this.#assemble(term, parts));
    }
    return this.#copies.get(whole)!;
  }

  /** What stands for a term in the copy, or `undefined` if that has yet to be made. */
  #copyOf(term: Term): Term | undefined {
    return mentionsUniversal(term) ? this.#copies.get(term) : term;
  }

  #assemble(term: Cell | StructureTerm, parts: readonly Term[]): Term {
    const copies = parts.map((part) => this.#copyOf(part)!);
    if (term instanceof StructureTerm) return new StructureTerm(term.name, copies);
    return copies[0] ?? this.store.makeCell(this.kind);
  }
}

/** The arguments of a structure, or the value of a cell if it has one. */
function partsToCopy(term: Cell | StructureTerm): readonly Term[] {
  if (term instanceof StructureTerm) return term.args;
  return term.value === undefined ? [] : [term.value];
}
