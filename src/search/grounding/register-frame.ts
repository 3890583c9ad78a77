import type { Rule } from "../../model/derived.js";
import type { Domain } from "../../model/domain.js";
import type { Universe } from "../../model/universe.js";
import { substitute, type Lookup } from "../../terms/construct.js";
import { isGround, isVariable, partsOf, type Fact, type Term, type VariableId } from "../../terms/term.js";
import type { AtomTable, AtomPredicate } from "./atom-table.js";
import { NotGroundable } from "./not-groundable.js";

/** An argument that has both structure and variables, such as `{ agent, x }`, with the register that holds it whole. */
export interface CompoundArgument {
  readonly register: number;
  readonly term: Term;
}

/** A fact with a register for each argument. */
export interface AtomPattern {
  readonly predicate: AtomPredicate;
  readonly registers: readonly number[];
  readonly compounds: readonly CompoundArgument[];
}

/** An effect that wraps its own precondition builds ever larger terms. At this size the grounder gives up. */
const LARGEST_BUILT_TERM = 1000;

const sizeOf = (term: Term): number => partsOf(term).reduce<number>((sum, part) => sum + sizeOf(part), 1);

/** The members of domains as symbols. */
export class DomainMembers {
  readonly #symbols = new Map<Domain, readonly number[]>();
  readonly #tests = new Map<Domain, (symbol: number) => boolean>();

  constructor(
    readonly universe: Universe,
    private readonly atoms: AtomTable,
  ) {}

  of(domain: Domain): readonly number[] {
    let symbols = this.#symbols.get(domain);
    if (!symbols) {
      symbols = Array.from<Term, number>(this.universe.members(domain), (term) => this.atoms.symbols.idOf(term));
      this.#symbols.set(domain, symbols);
    }
    return symbols;
  }

  testFor(domain: Domain): (symbol: number) => boolean {
    let test = this.#tests.get(domain);
    if (!test) {
      const [members, { terms }] = [this.universe.members(domain), this.atoms.symbols];
      const known: boolean[] = [];
      test = (symbol) => {
        while (known.length <= symbol) known.push(members.has(terms[known.length]!));
        return known[symbol]!;
      };
      this.#tests.set(domain, test);
    }
    return test;
  }
}

/** The registers of one action or rule. Every variable and constant has one, which holds a symbol. */
export class RegisterFrame {
  readonly values: number[] = [];
  /** The registers that always hold the same symbol. */
  readonly constants = new Set<number>();
  readonly #variables = new Map<VariableId, number>();

  readonly lookup: Lookup = (variable) => this.atoms.symbols.terms[this.values[this.registerOf(variable)]!];

  constructor(
    readonly atoms: AtomTable,
    readonly members: DomainMembers,
  ) {}

  /** The register of a variable, or a new one for a ground term. */
  registerOf(term: Term): number {
    if (!isVariable(term)) {
      this.constants.add(this.values.length);
      return this.values.push(this.atoms.symbols.idOf(term)) - 1;
    }
    let register = this.#variables.get(term.id);
    if (register === undefined) this.#variables.set(term.id, (register = this.values.push(0) - 1));
    return register;
  }

  pattern(fact: Fact, rule?: Rule): AtomPattern {
    const shapes: CompoundArgument[] = [];
    const registers = fact.args.map((term) => {
      if (isVariable(term) || isGround(term)) return this.registerOf(term);
      shapes.push({ register: this.values.length, term });
      return this.values.push(0) - 1;
    });
    return { predicate: this.atoms.predicate(fact, rule), registers, compounds: shapes };
  }

  /** Fills the registers of shapes whose variables are bound. */
  build(shapes: readonly CompoundArgument[]): void {
    for (const { register, term } of shapes) {
      const built = substitute(term, this.lookup);
      if (sizeOf(built) > LARGEST_BUILT_TERM) throw new NotGroundable("its terms grow without end");
      this.values[register] = this.atoms.symbols.idOf(built);
    }
  }

  /** The atom that a pattern stands for now, or -1 if it has no number yet. */
  find({ predicate, registers, compounds: shapes }: AtomPattern): number {
    if (shapes.length > 0) this.build(shapes);
    return this.atoms.tuples.find(predicate.id, registers, this.values);
  }

  intern({ predicate, registers, compounds: shapes }: AtomPattern): number {
    if (shapes.length > 0) this.build(shapes);
    return this.atoms.tuples.intern(predicate.id, registers, this.values);
  }
}
