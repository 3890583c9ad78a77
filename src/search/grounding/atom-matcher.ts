import { Bindings } from "../../terms/bindings.js";
import { collectVariables, type Var } from "../../terms/term.js";
import type { AtomPattern, CompoundArgument, RegisterFrame } from "./register-frame.js";

/** What to do with one argument of an atom. */
interface ArgumentStep {
  readonly position: number;
  readonly register: number;
  /** Whether the argument is written to the register. If not, the register is bound already, and the two must agree. */
  readonly binds: boolean;
}

/** A compound argument to take apart, with its variables split by whether they are bound before that. */
interface CompoundStep {
  readonly compound: CompoundArgument;
  readonly known: readonly Var[];
  readonly unknown: readonly Var[];
}

/** Matches atoms against one pattern: it binds the pattern's unbound registers, and checks the others. */
export class AtomMatcher {
  readonly #argumentSteps: ArgumentStep[] = [];
  readonly #compoundSteps: CompoundStep[] = [];

  /**
   * `bound` has the registers that hold a value before a match, and those that a match binds are added to it.
   * `indexedPositions` need no check, because the atoms come from an index on them.
   */
  constructor(
    private readonly frame: RegisterFrame,
    { registers, compounds }: AtomPattern,
    bound: Set<number>,
    indexedPositions: readonly number[] = [],
  ) {
    registers.forEach((register, position) => {
      if (!indexedPositions.includes(position)) {
        this.#argumentSteps.push({ position, register, binds: !bound.has(register) });
      }
      bound.add(register);
    });

    for (const compound of compounds) {
      if (indexedPositions.includes(registers.indexOf(compound.register))) continue;
      const variables = [...collectVariables(compound.term).values()];
      const known = variables.filter((variable) => bound.has(frame.registerOf(variable)));
      const unknown = variables.filter((variable) => !known.includes(variable));
      this.#compoundSteps.push({ compound, known, unknown });
      for (const variable of variables) bound.add(frame.registerOf(variable));
    }
  }

  /** Whether an atom of the pattern's predicate fits. If it does, the frame holds the values that make it fit. */
  match(atom: number): boolean {
    const { values } = this.frame;
    const { tuples } = this.frame.atoms;
    const steps = this.#argumentSteps;
    for (let index = 0; index < steps.length; index++) {
      const { position, register, binds } = steps[index]!;
      const symbol = tuples.argumentOf(atom, position);
      if (binds) values[register] = symbol;
      else if (values[register] !== symbol) return false;
    }
    return this.#compoundSteps.length === 0 || this.#matchCompounds();
  }

  #matchCompounds(): boolean {
    const { frame } = this;
    for (const { compound, known, unknown } of this.#compoundSteps) {
      const bindings = new Bindings();
      if (!bindings.unify(compound.term, frame.termIn(compound.register))) return false;
      for (const variable of unknown) frame.setTerm(frame.registerOf(variable), bindings.walk(variable));
      if (!known.every((variable) => bindings.unify(variable, frame.lookup(variable)!))) return false;
    }
    return true;
  }
}
