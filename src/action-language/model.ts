import { writeAtom } from "../logic/text/write.js";
import type { Fact } from "../terms/term.js";
import { expectKnownUnit, sequenceOf, type CompoundAction } from "./action-arguments.js";
import { Circuit, TRUE, constantOf } from "./circuit.js";
import type { Description } from "./description.js";
import { EffectCircuit } from "./effect-circuit.js";
import type { Moment } from "./moments.js";
import { toUnitSet } from "./propositions.js";
import type { NumberedModel } from "./reasoner.js";

/** One way in which things may have been: a start, and in A_C+ an outcome for each dispute. */
export class Model {
  /** The fluents that hold at the start. */
  readonly initially: readonly Fact[];
  readonly #description: Description;
  readonly #numbered: NumberedModel;

  /** @internal */
  constructor(description: Description, numbered: NumberedModel) {
    this.initially = description.fluents.atoms.filter((_, fluent) => numbered.start[fluent]);
    this.#description = description;
    this.#numbered = numbered;
  }

  /**
   * The fluents that hold after a sequence, or in A_C `undefined` if it has a conflict. A dispute that no observation
   * or query has met may go either way, and is given as false.
   */
  after(sequence: readonly CompoundAction[]): Fact[] | undefined {
    const { effects, units, fluents, dialect } = this.#description;
    const { start, rootMoment, disputesWon } = this.#numbered;
    const effectCircuit = new EffectCircuit(effects, new Circuit());
    const state = start.map(constantOf);

    // There is no moment once the sequence has left the tree of those that were observed or asked about.
    let moment: Moment | undefined = rootMoment;
    for (const atoms of sequenceOf(sequence)) {
      const action = toUnitSet(atoms.map((atom) => expectKnownUnit(atom, units)));
      moment = moment?.childAfter(action);
      const wonFluents = new Set(moment ? disputesWon.get(moment) : []);

      for (const { fluent, causesTrue, causesFalse } of effectCircuit.causationsOf(action, state)) {
        const isDisputed = causesTrue === TRUE && causesFalse === TRUE;
        if (isDisputed && dialect === "ac") return undefined;
        if (causesFalse === TRUE) state[fluent] = constantOf(wonFluents.has(fluent));
        else if (causesTrue === TRUE) state[fluent] = TRUE;
      }
    }
    return fluents.atoms.filter((_, fluent) => state[fluent] === TRUE);
  }

  /** The start, such as `{open, sleeps}`. */
  toString(): string {
    return writeSet(this.initially);
  }
}

/** Some atoms as a set is written in a text, such as `{open, sleeps}`. */
export function writeSet(atoms: readonly Fact[]): string {
  return `{${atoms.map(writeAtom).join(", ")}}`;
}
