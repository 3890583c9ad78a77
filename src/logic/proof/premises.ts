import type { Term } from "../../terms/term.js";
import { Structure, cellsOf, groundKey, isLarge, type Cell } from "./cells.js";
import type { ProofStore } from "./proof-store.js";

/** A proof that takes more premises than this is not compared with others. */
const MOST_COMPARED = 32;
const MOST_REMEMBERED = 1000;

/** How one proof of a goal stands to the earlier ones. One that is `"free"` has cost nothing, so none can be better. */
export type Outcome = "free" | "covered" | "comparable" | "incomparable";

/**
 * What a branch has chosen to take as true. All else on it follows from these premises and from the values of its
 * cells, so two proofs of a goal that agree on those have the same answers below them. Without this, the number of
 * proofs of a few goals multiplies, even where there is only one answer.
 */
export class Premises {
  /** The keys of ground goals that are proved, assumed or being proved. */
  readonly given = new Set<string>();
  /** The keys of ground hypotheses and negations, and `undefined` for any other choice. */
  readonly #log: (string | undefined)[] = [];
  /** For each hypothesis that was used again, whether its cells are still as they were then. */
  readonly #reused: (() => boolean)[] = [];

  constructor(private readonly store: ProofStore) {}

  get count(): number {
    return this.#log.length;
  }

  /** Notes a goal as true on this branch, and says whether that is new. One without a key always is. */
  give(key: string | undefined): boolean {
    if (key === undefined) return true;
    if (this.given.has(key)) return false;
    this.given.add(key);
    this.store.remember(() => this.given.delete(key));
    return true;
  }

  add(key?: string): void {
    this.store.push(this.#log, key);
  }

  /** Notes that a goal is about to meet a hypothesis, which lets it narrow cells that are not its own. */
  reuse(hypothesis: Term): void {
    const cells = cellsOf([hypothesis]);
    if (cells.length > 0) this.store.push(this.#reused, this.#guard(cells));
  }

  #guard(cells: readonly Cell[]): () => boolean {
    const domains = cells.map((cell) => this.store.domainOf(cell));
    return () => cells.every((cell, index) => cell.value === undefined && this.store.domainOf(cell) === domains[index]);
  }

  /**
   * Begins a goal with these terms. Call the result at the end of each of its proofs. With `least`, a proof is also
   * covered by one that needs only some of its premises.
   */
  watch(terms: readonly Term[], least: boolean): () => Outcome {
    const [first, firstReused] = [this.#log.length, this.#reused.length];
    if (isLarge(terms)) return () => "incomparable";
    const cells = cellsOf(terms);
    const guard = this.#guard(cells);
    let earlier: Map<string, string[][]> | undefined;
    return () => {
      if (this.#log.length - first + this.#reused.length - firstReused > MOST_COMPARED) return "incomparable";
      const keys = this.#log.slice(first);
      if (!this.#reused.slice(firstReused).every((isAsItWas) => isAsItWas())) keys.push(undefined);
      const isUnchanged = guard();
      if (isUnchanged && keys.length === 0 && least) return "free";
      const values = isUnchanged ? "" : groundKey(new Structure("", cells));
      const covers = (other: readonly string[]) =>
        (least || other.length === keys.length) && other.every((key) => keys.includes(key));
      for (const key of least ? ["", values] : [values])
        if (key !== undefined && earlier?.get(key)?.some(covers)) return "covered";
      if (values === undefined || keys.includes(undefined) || earlier?.size === MOST_REMEMBERED) return "incomparable";
      const alike = (earlier ??= new Map<string, string[][]>()).get(values) ?? earlier.set(values, []).get(values)!;
      if (alike.length < MOST_COMPARED) alike.push(keys as string[]);
      return "comparable";
    };
  }
}
