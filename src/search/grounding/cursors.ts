import { Bindings } from "../../terms/bindings.js";
import type { Constraint } from "../../terms/constraints.js";
import { label, type Labelling } from "../../terms/label.js";
import { ConstraintStore } from "../../terms/store.js";
import { collectVariables, type Var } from "../../terms/term.js";
import type { ValueSet } from "../../terms/value-set.js";
import type { ArgumentIndex } from "./atom-table.js";
import { NotGroundable } from "./not-groundable.js";
import type { AtomPattern, RegisterFrame, CompoundArgument } from "./register-frame.js";

/** What moving a cursor gave. A miss costs time without an answer, and lets the join count it. */
export type Move = typeof END | typeof HIT | typeof MISS;
export const END = 0;
export const HIT = 1;
const MISS = 2;

/** One level of a nested-loop join. It binds registers, and can be left and taken up between any two moves. */
export interface Cursor {
  /** What a move costs, where an index look-up is 1. */
  readonly effort: number;
  open(): void;
  move(): Move;
}

/** Binds a pattern's unbound registers from an atom, and checks the ones that repeat or that were not looked up. */
export class Matcher {
  /** Triples of an argument's position, its register, and whether that is to be set rather than compared. */
  readonly #steps: number[] = [];
  readonly #shapes: { shape: CompoundArgument; known: Var[]; unknown: Var[] }[] = [];

  /** It adds what it binds to `bound`. */
  constructor(
    private readonly frame: RegisterFrame,
    { registers, compounds: shapes }: AtomPattern,
    bound: Set<number>,
    lookedUp: readonly number[] = [],
  ) {
    registers.forEach((register, position) => {
      if (!lookedUp.includes(position)) this.#steps.push(position + 1, register, bound.has(register) ? 0 : 1);
      bound.add(register);
    });
    for (const shape of shapes) {
      if (lookedUp.includes(registers.indexOf(shape.register))) continue;
      const variables = [...collectVariables(shape.term).values()];
      const known = variables.filter((variable) => bound.has(frame.registerOf(variable)));
      this.#shapes.push({ shape, known, unknown: variables.filter((variable) => !known.includes(variable)) });
      for (const variable of variables) bound.add(frame.registerOf(variable));
    }
  }

  match(atom: number): boolean {
    const { values, atoms } = this.frame;
    const steps = this.#steps;
    const items = atoms.tuples.lists.items.data;
    const start = atoms.tuples.lists.starts.data[atom]!;
    for (let at = 0; at < steps.length; at += 3) {
      const symbol = items[start + steps[at]!]!;
      if (steps[at + 2] === 1) values[steps[at + 1]!] = symbol;
      else if (values[steps[at + 1]!] !== symbol) return false;
    }
    return this.#shapes.length === 0 || this.#takeApart();
  }

  #takeApart(): boolean {
    const { frame } = this;
    const { symbols } = frame.atoms;
    return this.#shapes.every(({ shape, known, unknown }) => {
      const bindings = new Bindings();
      if (!bindings.unify(shape.term, symbols.terms[frame.values[shape.register]!]!)) return false;
      for (const variable of unknown) frame.values[frame.registerOf(variable)] = symbols.idOf(bindings.walk(variable));
      return known.every((variable) => bindings.unify(variable, frame.lookup(variable)!));
    });
  }
}

/** Runs through the available atoms that agree with what is bound. */
export class Scan implements Cursor {
  readonly effort = 1;
  #entry = -1;

  constructor(
    private readonly frame: RegisterFrame,
    private readonly index: ArgumentIndex,
    private readonly keys: readonly number[],
    private readonly keyShapes: readonly CompoundArgument[],
    private readonly matcher: Matcher,
    private readonly excluded: { readonly atom: number },
  ) {}

  open(): void {
    if (this.keyShapes.length > 0) this.frame.build(this.keyShapes);
    this.#entry = this.index.first(this.keys, this.frame.values);
  }

  move(): Move {
    if (this.#entry < 0) return END;
    const entries = this.index.entries.data;
    const atom = entries[this.#entry]!;
    this.#entry = entries[this.#entry + 1]!;
    return atom !== this.excluded.atom && this.matcher.match(atom) ? HIT : MISS;
  }
}

/** Runs through the members of a domain. */
export class Enumeration implements Cursor {
  readonly effort = 1;
  #next = 0;

  constructor(
    private readonly values: number[],
    private readonly register: number,
    private readonly symbols: readonly number[],
  ) {}

  open(): void {
    this.#next = 0;
  }

  move(): Move {
    if (this.#next === this.symbols.length) return END;
    this.values[this.register] = this.symbols[this.#next++]!;
    return HIT;
  }
}

/** What the constraint solver is to bind, and what it is given. */
export interface Puzzle {
  readonly known: readonly Var[];
  readonly unknown: readonly { readonly variable: Var; readonly values: ValueSet | undefined }[];
  readonly constraints: readonly Constraint[];
  /** The error for a variable that nothing bounds. */
  readonly unbound: (variable: Var) => Error;
}

/** Runs through the solutions of the constraints, so that a range is narrowed before it is enumerated. */
export class Solutions implements Cursor {
  readonly effort = 200;
  readonly #store = new ConstraintStore();
  /** Where the trail stands once the constraints are posted, or -1 if they have no solution at all. */
  readonly #posted: number;
  #labelling: Iterator<Labelling> | undefined;

  constructor(
    private readonly frame: RegisterFrame,
    private readonly puzzle: Puzzle,
  ) {
    const store = this.#store;
    const consistent =
      puzzle.unknown.every(({ variable, values }) => !values || store.restrict(variable, values)) &&
      puzzle.constraints.every((constraint) => store.post(constraint));
    this.#posted = consistent ? store.mark() : -1;
  }

  open(): void {
    const { known, unknown } = this.puzzle;
    this.#labelling = undefined;
    if (this.#posted < 0) return;
    this.#store.undo(this.#posted);
    const variables = unknown.map(({ variable }) => variable);
    if (
      this.#store.equate(
        known,
        known.map((variable) => this.frame.lookup(variable)!),
      )
    )
      this.#labelling = label(this.#store, variables);
  }

  move(): Move {
    const step = this.#labelling?.next();
    if (!step || step.done) return END;
    if (step.value === "working") return MISS;
    const { frame, puzzle } = this;
    for (const { variable } of puzzle.unknown) {
      const value = this.#store.resolve(variable);
      if (step.value === "solution") frame.values[frame.registerOf(variable)] = frame.atoms.symbols.idOf(value);
      else if (collectVariables(value).has(step.value.unbounded.id))
        throw new NotGroundable(`${variable.name} can take any value`, puzzle.unbound(variable));
    }
    return HIT;
  }
}
