import { tabulate } from "../../support/counting-sort.js";
import { inPieces, type Work } from "../../support/work.js";
import { atomOf, withAtom } from "../state-space/literals.js";
import type { AtomTable } from "./atom-table.js";

const UNUSED = -1;

/**
 * Gives the atoms that a task uses the numbers 0, 1, 2, ...: first the basic atoms and then the derived ones, each in
 * the order of first use. That order does not depend on what the exploration met for earlier requests.
 *
 * Call `use` for every literal of the task, then `finish`, and only then ask for numbers.
 */
export class AtomNumbering {
  /** The exploration's atoms that are in use, in the order of first use. */
  readonly basicAtoms: number[] = [];
  readonly derivedAtoms: number[] = [];
  /**
   * By the exploration's atom: `UNUSED`, or its index in one of the two lists. `finish` makes that the task's number.
   */
  readonly #numbers: Int32Array;

  constructor(private readonly atoms: AtomTable) {
    this.#numbers = new Int32Array(atoms.count).fill(UNUSED);
  }

  /** Notes that the task mentions the atom of this literal. */
  use(literal: number): void {
    const atom = atomOf(literal);
    if (this.#numbers[atom] !== UNUSED) return;
    const list = this.atoms.isDerived(atom) ? this.derivedAtoms : this.basicAtoms;
    this.#numbers[atom] = list.length;
    list.push(atom);
  }

  /** Settles the numbers, and returns the way back: by the task's atom, the exploration's. */
  *finish(): Work<Int32Array> {
    const { basicAtoms, derivedAtoms } = this;
    const basicCount = basicAtoms.length;
    for (const atom of derivedAtoms) this.#numbers[atom]! += basicCount;
    return yield* tabulate(basicCount + derivedAtoms.length, (number) =>
      number < basicCount ? basicAtoms[number]! : derivedAtoms[number - basicCount]!,
    );
  }

  /** The task's number for one of the exploration's atoms. */
  numberOf(atom: number): number {
    return this.#numbers[atom]!;
  }

  /** Rewrites literals, in place, from the exploration's atoms to the task's. */
  *renumberLiterals(literals: Int32Array): Work {
    const numbers = this.#numbers;
    yield* inPieces(literals.length, (from, to) => {
      for (let at = from; at < to; at++) {
        const literal = literals[at]!;
        literals[at] = withAtom(literal, numbers[atomOf(literal)]!);
      }
    });
  }
}
