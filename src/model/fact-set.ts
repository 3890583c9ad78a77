import { Bindings } from "../terms/bindings.js";
import { keyOf, type TermKey } from "../terms/format.js";
import { isGround, isVariable, partsOf, type Fact, type Term } from "../terms/term.js";

/** Ground facts that can be looked up. */
export interface FactSource {
  has(fact: Fact): boolean;
  /** At least the facts that unify with the pattern. */
  candidates(pattern: Fact): Iterable<Fact>;
}

type Bucket = Map<string, Fact>;

/** Files facts under the subterm that a path of part numbers leads to. */
class Index {
  readonly buckets = new Map<TermKey, Bucket>();

  constructor(private readonly path: readonly number[]) {}

  update(fact: Fact, present: boolean): void {
    const part = this.path.reduce<Term | undefined>((term, step) => term && partsOf(term)[step], fact);
    if (part === undefined) return;
    const key = keyOf(part);
    const bucket = this.buckets.get(key) ?? new Map<string, Fact>();
    if (present) this.buckets.set(key, bucket.set(fact.key, fact));
    else if (bucket.delete(fact.key) && bucket.size === 0) this.buckets.delete(key);
  }
}

const NOTHING: ReadonlyMap<string, Fact> = new Map();
const SMALLEST_INDEXED = 8;

/** The facts of one predicate. Once a snapshot shares it, it never changes, so its identity stands for its content. */
export class Relation {
  shared = false;
  /** Built on the first look-up that can use it. */
  readonly #indexes = new Map<string, Index>();

  constructor(readonly facts: Bucket = new Map()) {}

  update(fact: Fact, present: boolean): void {
    if (present) this.facts.set(fact.key, fact);
    else this.facts.delete(fact.key);
    for (const index of this.#indexes.values()) index.update(fact, present);
  }

  /** The smallest bucket that any ground part of the pattern selects. */
  narrow(pattern: Term, path: readonly number[] = []): ReadonlyMap<string, Fact> {
    let best: ReadonlyMap<string, Fact> = this.facts;
    partsOf(pattern).forEach((part, step) => {
      if (best.size < SMALLEST_INDEXED || isVariable(part)) return;
      const bucket = isGround(part)
        ? (this.#index([...path, step]).buckets.get(keyOf(part)) ?? NOTHING)
        : this.narrow(part, [...path, step]);
      if (bucket.size < best.size) best = bucket;
    });
    return best;
  }

  #index(path: readonly number[]): Index {
    let index = this.#indexes.get(path.join());
    if (!index) {
      this.#indexes.set(path.join(), (index = new Index(path)));
      for (const fact of this.facts.values()) index.update(fact, true);
    }
    return index;
  }
}

/** A set of ground facts, indexed by predicate and by argument. Snapshots share each predicate until it changes. */
export class FactSet implements FactSource, Iterable<Fact> {
  #relations = new Map<string, Relation>();

  constructor(facts: Iterable<Fact> = []) {
    for (const fact of facts) this.set(fact, true);
  }

  get relations(): ReadonlyMap<string, Relation> {
    return this.#relations;
  }

  has(fact: Fact): boolean {
    return this.#relations.get(fact.name)?.facts.has(fact.key) ?? false;
  }

  /** Some fact of a predicate. */
  sample(name: string): Fact | undefined {
    return this.#relations.get(name)?.facts.values().next().value;
  }

  /** Adds or removes a fact, and tells whether that changed anything. */
  set(fact: Fact, present: boolean): boolean {
    if (this.has(fact) === present) return false;
    let relation = this.#relations.get(fact.name);
    if (!relation || relation.shared)
      this.#relations.set(fact.name, (relation = new Relation(new Map(relation?.facts))));
    relation.update(fact, present);
    if (relation.facts.size === 0) this.#relations.delete(fact.name);
    return true;
  }

  candidates(pattern: Fact): Iterable<Fact> {
    return (this.#relations.get(pattern.name)?.narrow(pattern) ?? NOTHING).values();
  }

  snapshot(): FactSet {
    const copy = new FactSet();
    for (const relation of this.#relations.values()) relation.shared = true;
    copy.#relations = new Map(this.#relations);
    return copy;
  }

  *[Symbol.iterator](): Iterator<Fact> {
    for (const relation of this.#relations.values()) yield* relation.facts.values();
  }
}

/** The facts that unify with a pattern. */
export function matching(source: Pick<FactSource, "candidates">, pattern: Fact): Fact[] {
  const bindings = new Bindings();
  return [...source.candidates(pattern)].filter((fact) => bindings.unifiable(pattern, fact));
}
