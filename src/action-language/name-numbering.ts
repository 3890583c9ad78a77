import type { Fact } from "../terms/term.js";

/** How a name is matched with those that are known. Letter case matters in code, and not in a text. */
export type NameMatching = "exact" | "ignore-case";

/** Numbers fluents, or unit actions, from 0 in the order in which they are first met. */
export class NameNumbering {
  /** The atoms by their numbers, each as it was first written. */
  readonly atoms: Fact[] = [];
  readonly #numbersByKey = new Map<string, number>();
  /** If several atoms differ only in letter case, this has the first. */
  readonly #numbersByCaselessKey = new Map<string, number>();

  copy(): NameNumbering {
    const copy = new NameNumbering();
    for (const atom of this.atoms) copy.numberOf(atom, "exact");
    return copy;
  }

  /** The number of an atom, if it has one. An exact match comes first. */
  find(atom: Fact, matching: NameMatching): number | undefined {
    const exact = this.#numbersByKey.get(atom.key);
    if (exact !== undefined || matching === "exact") return exact;
    return this.#numbersByCaselessKey.get(caselessKeyOf(atom));
  }

  /** The number of an atom. One that is new gets the next. */
  numberOf(atom: Fact, matching: NameMatching): number {
    const known = this.find(atom, matching);
    if (known !== undefined) return known;

    const number = this.atoms.length;
    this.atoms.push(atom);
    this.#numbersByKey.set(atom.key, number);
    const caselessKey = caselessKeyOf(atom);
    if (!this.#numbersByCaselessKey.has(caselessKey)) this.#numbersByCaselessKey.set(caselessKey, number);
    return number;
  }
}

/** A key may have a name in quotes only because of its capital letter, so the quotes go too. */
function caselessKeyOf(atom: Fact): string {
  return atom.key.toLowerCase().replaceAll("'", "");
}
