import type { Rule } from "../../model/derived.js";
import type { FactSet, Relation } from "../../model/fact-set.js";
import { compound } from "../../terms/construct.js";
import { keyOf, type TermKey } from "../../terms/format.js";
import type { Fact, Term } from "../../terms/term.js";
import { Pace, type Work } from "../../support/work.js";
import { IntBuffer } from "../../support/int-buffer.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { TupleTable, inOrder } from "../../support/tuple-table.js";

const BYTES_PER_SYMBOL = 96;

/** Numbers ground terms. */
export class SymbolTable {
  readonly terms: Term[] = [];
  readonly #ids = new Map<TermKey, number>();

  constructor(private readonly account: MemoryAccount) {}

  idOf(term: Term): number {
    const key = keyOf(term);
    let id = this.#ids.get(key);
    if (id === undefined) {
      this.account.claim(BYTES_PER_SYMBOL);
      this.#ids.set(key, (id = this.terms.push(term) - 1));
    }
    return id;
  }
}

/** Finds the available atoms of a predicate by some of their arguments. Each bucket is a linked list. */
export class ArgumentIndex {
  readonly #keys: TupleTable;
  readonly #heads: IntBuffer;
  /** Pairs of an atom and the offset of the next pair, or -1. */
  readonly entries: IntBuffer;

  constructor(
    readonly positions: readonly number[],
    account: MemoryAccount,
  ) {
    this.#keys = new TupleTable(account);
    this.#heads = new IntBuffer(account);
    this.entries = new IntBuffer(account);
  }

  add(atom: number, args: readonly number[]): void {
    const bucket = this.#keys.intern(0, this.positions, args);
    if (bucket === this.#heads.length) this.#heads.push(-1);
    this.entries.push(atom);
    this.entries.push(this.#heads.data[bucket]!);
    this.#heads.data[bucket] = this.entries.length - 2;
  }

  /** The offset of the first entry whose indexed arguments are the values of these registers, or -1. */
  first(registers: readonly number[], values: readonly number[]): number {
    const bucket = this.#keys.find(0, registers, values);
    return bucket < 0 ? -1 : this.#heads.data[bucket]!;
  }
}

export interface AtomPredicate {
  readonly id: number;
  readonly name: string;
  readonly arity: number;
  /** No action changes it, so only the start's facts of it are ever numbered. */
  readonly isStatic: boolean;
  readonly rule: Rule | undefined;
  /** The atoms that joins may use. */
  readonly available: number[];
  readonly indexes: ArgumentIndex[];
}

/** The head of the tuples of atoms that stand for a disjunction. */
export const DISJUNCTION = -1;

/** Numbers ground facts, and indexes those that have been made available to joins. */
export class AtomTable {
  readonly symbols: SymbolTable;
  readonly tuples: TupleTable;
  readonly predicates: AtomPredicate[] = [];
  /** The start's facts of each static predicate that has been loaded. */
  readonly statics = new Map<string, Relation | undefined>();
  readonly #byName = new Map<string | Rule, AtomPredicate>();
  readonly #isAvailable: IntBuffer;
  readonly #args: number[] = [];

  constructor(
    private readonly changing: ReadonlySet<string>,
    readonly account: MemoryAccount,
  ) {
    this.symbols = new SymbolTable(account);
    this.tuples = new TupleTable(account);
    this.#isAvailable = new IntBuffer(account);
  }

  get count(): number {
    return this.tuples.size;
  }

  predicate({ name, args }: Fact, rule?: Rule): AtomPredicate {
    let predicate = this.#byName.get(rule ?? name);
    if (!predicate) {
      const isStatic = !rule && !this.changing.has(name);
      predicate = { id: this.predicates.length, name, arity: args.length, isStatic, rule, available: [], indexes: [] };
      this.#byName.set(rule ?? name, predicate);
      this.predicates.push(predicate);
    }
    return predicate;
  }

  /** `undefined` for a disjunction. */
  predicateOf(atom: number): AtomPredicate | undefined {
    const head = this.tuples.part(atom, 0);
    return head === DISJUNCTION ? undefined : this.predicates[head];
  }

  /** Makes the start's facts of the static predicates among the samples available. */
  *loadStatics(samples: readonly Fact[], start: FactSet): Work {
    const pace = new Pace(1000);
    for (const sample of samples) {
      if (this.changing.has(sample.name) || this.statics.has(sample.name)) continue;
      const relation = start.relations.get(sample.name);
      this.statics.set(sample.name, relation);
      for (const fact of relation?.facts.values() ?? []) {
        this.makeAvailable(this.ofFact(fact));
        if (pace.due()) yield;
      }
    }
  }

  ofFact(fact: Fact): number {
    const { args } = fact;
    for (let index = 0; index < args.length; index++) this.#args[index] = this.symbols.idOf(args[index]!);
    return this.tuples.intern(this.predicate(fact).id, inOrder(args.length), this.#args);
  }

  factOf(atom: number): Fact | undefined {
    const predicate = this.predicateOf(atom);
    const argument = (index: number) => this.symbols.terms[this.tuples.part(atom, index + 1)]!;
    return predicate && compound(predicate.name, inOrder(predicate.arity).map(argument));
  }

  isAvailable(atom: number): boolean {
    return atom >= 0 && atom < this.#isAvailable.length && this.#isAvailable.data[atom] === 1;
  }

  makeAvailable(atom: number): void {
    while (this.#isAvailable.length <= atom) this.#isAvailable.push(0);
    this.#isAvailable.data[atom] = 1;
    const predicate = this.predicateOf(atom)!;
    predicate.available.push(atom);
    if (predicate.indexes.length > 0) this.#file(atom, predicate.arity, predicate.indexes);
  }

  index(predicate: AtomPredicate, positions: readonly number[]): ArgumentIndex {
    let index = predicate.indexes.find((other) => other.positions.join() === positions.join());
    if (!index) {
      const fresh = [(index = new ArgumentIndex(positions, this.account))];
      for (const atom of predicate.available) this.#file(atom, predicate.arity, fresh);
      predicate.indexes.push(index);
    }
    return index;
  }

  #file(atom: number, arity: number, indexes: readonly ArgumentIndex[]): void {
    for (let index = 0; index < arity; index++) this.#args[index] = this.tuples.part(atom, index + 1);
    for (let index = 0; index < indexes.length; index++) indexes[index]!.add(atom, this.#args);
  }
}
