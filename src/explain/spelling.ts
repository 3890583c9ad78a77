import { MEMBERSHIP } from "../model/domain.js";
import { normalBodyOf, atomsOf } from "../model/normal-form.js";
import type { Task } from "../search/search.js";
import { closest } from "../support/suggest.js";
import { Bindings } from "../terms/bindings.js";
import { compound } from "../terms/construct.js";
import { keyOf, type TermKey } from "../terms/format.js";
import { isVariable, sameTerm, type Fact, type Term } from "../terms/term.js";

/** Names that differ only in their numbers, such as `box1` and `box2`, are both meant. */
function looksLike(first: Term, second: Term): boolean {
  if (typeof first === "object" || typeof second === "object" || first === second) return false;
  const [a, b] = [String(first), String(second)];
  return a === b || (a.replace(/\d/g, "") !== b.replace(/\d/g, "") && closest(a, [b]) !== undefined);
}

/** Finds the fact that a missing one is probably a misspelling of, or the other way round. */
export class Spelling {
  /** The facts of the start, and those that effects add. */
  readonly #provided: Fact[];
  readonly #names: Set<string>;
  /** The predicates that some condition reads. */
  readonly #asked = new Set<string>();
  /** How often each value occurs among them. */
  readonly #uses = new Map<TermKey, number>();

  constructor(task: Task) {
    const conditions = [
      ...task.goals.all,
      ...task.types.flatMap(({ schema }) => schema.footprint.reads),
      ...Array.from(task.vocabulary.rules.values(), normalBodyOf),
    ];
    for (const atom of atomsOf(conditions)) {
      if (atom.kind === "literal") this.#asked.add(atom.fact.name);
    }
    this.#provided = [...task.start, ...task.types.flatMap(({ schema }) => schema.footprint.adds)];
    this.#names = new Set(this.#provided.map(({ name }) => name));
    for (const value of this.#provided.flatMap(({ args }) => args))
      if (typeof value !== "object") this.#uses.set(keyOf(value), this.#usesOf(value) + 1);
  }

  similarTo(missing: Fact): Fact | undefined {
    const fits = (fact: Fact, args = missing.args) => new Bindings().unifiable(compound(fact.name, args), fact);
    // Two names that are both provided and both asked for are both meant.
    const suspects = new Set(
      [...this.#names].filter(
        (name) => looksLike(name, missing.name) && (!this.#names.has(missing.name) || !this.#asked.has(name)),
      ),
    );
    const differsOnce = (fact: Fact) =>
      missing.args.some((value, index) => {
        const other = fact.args[index]!;
        if (missing.name === MEMBERSHIP && index > 0) return false;
        if (isVariable(value) || sameTerm(value, other) || (this.#usesOf(value) > 0 && this.#usesOf(other) > 1))
          return false;
        return looksLike(value, other) && fits(fact, missing.args.with(index, other));
      });
    return this.#provided.find((fact) =>
      fact.name === missing.name ? differsOnce(fact) : suspects.has(fact.name) && fits(fact),
    );
  }

  #usesOf(value: Term): number {
    return this.#uses.get(keyOf(value)) ?? 0;
  }
}
