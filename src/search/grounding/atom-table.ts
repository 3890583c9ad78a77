import type { Rule } from "../../model/derived.js";
import type { FactSet, Relation } from "../../model/fact-set.js";
import { IntBuffer } from "../../support/int-buffer.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { TupleTable, placesInOrder } from "../../support/tuple-table.js";
import { Pace, type Work } from "../../support/work.js";
import { compound } from "../../terms/construct.js";
import type { Fact } from "../../terms/term.js";
import { ArgumentIndex } from "./argument-index.js";
import { SymbolTable } from "./symbol-table.js";

/** What the grounder knows of a predicate. */
export interface AtomPredicate {
  readonly id: number;
  readonly name: string;
  readonly arity: number;
  /** No action changes it, so only the start's facts of it are ever numbered. */
  readonly isStatic: boolean;
  /** The rule that defines it, if it is derived. */
  readonly rule: Rule | undefined;
  /** Its atoms that joins may use. */
  readonly available: number[];
  readonly indexes: ArgumentIndex[];
}

/** The head of the tuple of an atom that stands for a disjunction. Any other head is the `id` of a predicate. */
const DISJUNCTION = -1;
/** In the tuple of a disjunction, this follows the literals of each alternative. */
const END_OF_ALTERNATIVE = -1;

/**
 * Numbers ground facts and disjunctions. Such a number is an atom.
 *
 * An atom gets its number as soon as anything mentions it. It becomes *available* later, if at all: when it is known
 * to be reachable. Joins see only the available atoms.
 */
export class AtomTable {
  readonly symbols: SymbolTable;
  /** By atom: the `id` of its predicate, and the symbols of its arguments. */
  readonly tuples: TupleTable;
  /** By `id`. */
  readonly predicates: AtomPredicate[] = [];
  /** By name: the start's facts of each static predicate that has been loaded. */
  readonly staticRelations = new Map<string, Relation | undefined>();
  /** A derived predicate is found by its rule, and any other by its name. */
  readonly #predicatesByKey = new Map<string | Rule, AtomPredicate>();
  /** By atom: 1 if it is available. */
  readonly #isAvailable: IntBuffer;
  /** Room for the arguments of one atom, which saves an array for each. */
  readonly #args: number[] = [];

  constructor(
    /** The names of the predicates that some action changes. */
    private readonly changing: ReadonlySet<string>,
    private readonly account: MemoryAccount,
  ) {
    this.symbols = new SymbolTable(account);
    this.tuples = new TupleTable(account);
    this.#isAvailable = new IntBuffer(account);
  }

  get count(): number {
    return this.tuples.size;
  }

  /** The predicate of a fact, which need not be ground. A derived fact comes with its rule. */
  predicate({ name, args }: Fact, rule?: Rule): AtomPredicate {
    const key = rule ?? name;
    const known = this.#predicatesByKey.get(key);
    if (known) return known;

    const id = this.predicates.length;
    const isStatic = !rule && !this.changing.has(name);
    const predicate: AtomPredicate = { id, name, arity: args.length, isStatic, rule, available: [], indexes: [] };
    this.#predicatesByKey.set(key, predicate);
    this.predicates.push(predicate);
    return predicate;
  }

  /** `undefined` for a disjunction. */
  predicateOf(atom: number): AtomPredicate | undefined {
    const head = this.tuples.headOf(atom);
    return head === DISJUNCTION ? undefined : this.predicates[head];
  }

  /** Whether axioms decide the atom's truth, as they do for a disjunction and for a fact of a rule. */
  isDerived(atom: number): boolean {
    const predicate = this.predicateOf(atom);
    return predicate === undefined || predicate.rule !== undefined;
  }

  /** The atom of a ground fact that is not derived. */
  internFact(fact: Fact): number {
    const { args } = fact;
    for (let position = 0; position < args.length; position++) {
      this.#args[position] = this.symbols.idOf(args[position]!);
    }
    return this.tuples.intern(this.predicate(fact).id, placesInOrder(args.length), this.#args);
  }

  /** The atom that holds if all literals of one of the alternatives do. */
  internDisjunction(alternatives: readonly (readonly number[])[]): number {
    const key = alternatives.flatMap((literals) => [...literals, END_OF_ALTERNATIVE]);
    return this.tuples.intern(DISJUNCTION, placesInOrder(key.length), key);
  }

  /** `undefined` for a disjunction. */
  factOf(atom: number): Fact | undefined {
    const predicate = this.predicateOf(atom);
    if (!predicate) return undefined;

    const termAt = (position: number) => this.symbols.terms[this.tuples.argumentOf(atom, position)]!;
    return compound(predicate.name, placesInOrder(predicate.arity).map(termAt));
  }

  /** Makes the start's facts available for each static predicate of which there is a sample, unless that is done. */
  *loadStatics(samples: readonly Fact[], start: FactSet): Work {
    const pace = new Pace(1000);
    for (const { name } of samples) {
      if (this.changing.has(name) || this.staticRelations.has(name)) continue;
      const relation = start.relations.get(name);
      this.staticRelations.set(name, relation);
      for (const fact of relation?.facts.values() ?? []) {
        this.makeAvailable(this.internFact(fact));
        if (pace.due()) yield;
      }
    }
  }

  /** It may be asked of `NOT_FOUND`, which is not available. */
  isAvailable(atom: number): boolean {
    return atom >= 0 && atom < this.#isAvailable.length && this.#isAvailable.data[atom] === 1;
  }

  makeAvailable(atom: number): void {
    this.#isAvailable.extendTo(atom, 0);
    this.#isAvailable.data[atom] = 1;

    const { available, indexes, arity } = this.predicateOf(atom)!;
    available.push(atom);
    if (indexes.length === 0) return;
    const args = this.#readArguments(atom, arity);
    for (let index = 0; index < indexes.length; index++) indexes[index]!.add(atom, args);
  }

  /** The index of a predicate on these positions. It is built on first use, and kept up to date from then on. */
  indexOn(predicate: AtomPredicate, positions: readonly number[]): ArgumentIndex {
    const known = predicate.indexes.find((index) => index.positions.join() === positions.join());
    if (known) return known;

    const index = new ArgumentIndex(positions, this.account);
    for (const atom of predicate.available) index.add(atom, this.#readArguments(atom, predicate.arity));
    predicate.indexes.push(index);
    return index;
  }

  /** The result is good only until the next call. */
  #readArguments(atom: number, arity: number): readonly number[] {
    for (let position = 0; position < arity; position++) this.#args[position] = this.tuples.argumentOf(atom, position);
    return this.#args;
  }
}
