import { writeAtom } from "../logic/text/write.js";
import type { Fact } from "../terms/term.js";
import { Circuit, FALSE, TRUE } from "./circuit.js";
import type { Description } from "./description.js";
import type { Moment } from "./history.js";
import type { Solution } from "./reasoner.js";
import { expectKnown, sequenceOf, type CompoundAction } from "./terms.js";
import { Transitions } from "./transition.js";

/** One way in which things may have been: a start, and in A_C+ an outcome for each dispute. */
export class Model {
  /** The fluents that hold at the start. */
  readonly initially: readonly Fact[];
  readonly #description: Description;
  readonly #solution: Solution;

  /** @internal */
  constructor(description: Description, solution: Solution) {
    this.initially = description.fluents.atoms.filter((_, fluent) => solution.start[fluent]);
    this.#description = description;
    this.#solution = solution;
  }

  /**
   * The fluents that hold after a sequence, or in A_C `undefined` if it has a conflict. A dispute that no observation or
   * query has met may go either way, and is given as false.
   */
  after(sequence: readonly CompoundAction[]): Fact[] | undefined {
    const { effects, units, fluents, dialect } = this.#description;
    const transitions = new Transitions(effects, new Circuit());
    const state = this.#solution.start.map((holds) => (holds ? TRUE : FALSE));
    let moment: Moment | undefined = this.#solution.root;
    for (const atoms of sequenceOf(sequence)) {
      const action = [...new Set(atoms.map((atom) => expectKnown(atom, units)))].sort((a, b) => a - b);
      moment = moment?.next.get(action.join());
      const won = new Set(moment && this.#solution.won.get(moment));
      for (const { fluent, positive, negative } of transitions.caused(action, state)) {
        if (positive === TRUE && negative === TRUE && dialect === "ac") return undefined;
        if (negative === TRUE) state[fluent] = won.has(fluent) ? TRUE : FALSE;
        else if (positive === TRUE) state[fluent] = TRUE;
      }
    }
    return fluents.atoms.filter((_, fluent) => state[fluent] === TRUE);
  }

  /** The start, such as `{open, sleeps}`. */
  toString(): string {
    return writeSet(this.initially);
  }
}

export const writeSet = (atoms: readonly Fact[]): string => `{${atoms.map(writeAtom).join(", ")}}`;
