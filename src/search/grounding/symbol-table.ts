import type { MemoryAccount } from "../../support/memory-account.js";
import { keyOf, type TermKey } from "../../terms/format.js";
import type { Term } from "../../terms/term.js";

const BYTES_PER_SYMBOL = 96;

/** Numbers ground terms, so that the grounder compares and hashes only integers. Such a number is a symbol. */
export class SymbolTable {
  /** By symbol: its term. */
  readonly terms: Term[] = [];
  readonly #symbols = new Map<TermKey, number>();

  constructor(private readonly account: MemoryAccount) {}

  /** The symbol of a term, which is given one if it is new. */
  idOf(term: Term): number {
    const key = keyOf(term);
    const known = this.#symbols.get(key);
    if (known !== undefined) return known;

    this.account.claim(BYTES_PER_SYMBOL);
    const symbol = this.terms.length;
    this.terms.push(term);
    this.#symbols.set(key, symbol);
    return symbol;
  }
}
