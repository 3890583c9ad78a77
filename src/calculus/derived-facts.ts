import type { Rule } from "../model/derived.js";
import { stratumOf } from "../model/strata.js";
import type { Universe } from "../model/universe.js";
import type { Fact } from "../terms/term.js";
import { FALSE, type Truth } from "./truth.js";

/** A ground derived fact, with what has been shown of it so far. */
interface DerivedEntry {
  readonly rule: Rule;
  readonly fact: Fact;
  truth: Truth;
  /** The entries of the same stratum whose bodies have read this one. */
  readonly readers: Set<DerivedEntry>;
}

/** The least fixed point of one stratum, while it is being computed. */
interface FixedPoint {
  readonly stratum: number;
  /** The entries whose bodies are still to be evaluated. */
  readonly pending: Set<DerivedEntry>;
  /** The entry whose body is being evaluated. */
  current: DerivedEntry;
}

/**
 * The derived facts of one situation, worked out on demand and remembered.
 *
 * A fact starts out false. Evaluating its rule's body may ask for other derived facts. One of a lower stratum is
 * settled at once. One of the same stratum answers with what is known so far, and its readers are evaluated again if
 * that rises. So recursive rules need no recursion here.
 */
export class DerivedFacts {
  readonly #entries = new Map<string, DerivedEntry>();
  #fixedPoint: FixedPoint | undefined;

  constructor(
    private readonly universe: Universe,
    private readonly evaluateBody: (rule: Rule, fact: Fact) => Truth,
  ) {}

  truthOf(rule: Rule, fact: Fact): Truth {
    const stratum = stratumOf(rule);
    const underway = this.#fixedPoint?.stratum === stratum ? this.#fixedPoint : undefined;
    let entry = this.#entries.get(fact.key);
    if (!entry) {
      if (!this.universe.admits(rule.parameters, fact.args)) return FALSE;
      entry = { rule, fact, truth: FALSE, readers: new Set() };
      this.#entries.set(fact.key, entry);
      if (underway) underway.pending.add(entry);
      else this.#settle(entry, stratum);
    }
    if (underway) entry.readers.add(underway.current);
    return entry.truth;
  }

  #settle(first: DerivedEntry, stratum: number): void {
    const outer = this.#fixedPoint;
    const fixedPoint: FixedPoint = { stratum, pending: new Set([first]), current: first };
    this.#fixedPoint = fixedPoint;
    // A set's loop also visits what is added during it.
    for (const entry of fixedPoint.pending) {
      fixedPoint.pending.delete(entry);
      fixedPoint.current = entry;
      const truth = this.evaluateBody(entry.rule, entry.fact);
      if (truth <= entry.truth) continue;
      entry.truth = truth;
      for (const reader of entry.readers) fixedPoint.pending.add(reader);
    }
    this.#fixedPoint = outer;
  }
}
