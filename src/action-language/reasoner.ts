import type { Meter } from "../search/meter.js";
import { Pace, type Work } from "../support/work.js";
import { Circuit, FALSE, TRUE } from "./circuit.js";
import type { Action, Description, ValueProposition } from "./description.js";
import { Moment } from "./history.js";
import { negate, type Bit } from "./sat.js";
import { Transitions, bitOf } from "./transition.js";

/** A model as numbers: the start, and by moment the disputed fluents that came out true. */
export interface Solution {
  readonly start: readonly boolean[];
  readonly root: Moment;
  readonly won: ReadonlyMap<Moment, readonly number[]>;
  /** Whether there is a state at the moment that is asked about. */
  readonly isDefined: boolean;
}

/** The models of a description as one formula, whose size does not depend on how many there are. */
export class Reasoner {
  readonly #circuit: Circuit;
  readonly #root: Moment;
  readonly #start: Bit[];
  /** Each is true if a fluent is disputed at a moment and comes out true. */
  readonly #outcomes: { readonly moment: Moment; readonly fluent: number; readonly bit: Bit }[] = [];
  /** At the moment that is asked about. */
  #asked!: { readonly state: readonly Bit[]; readonly isDefined: Bit };

  private constructor(description: Description, meter: Meter) {
    this.#circuit = new Circuit(meter);
    this.#root = Moment.of(description.observations);
    this.#start = description.fluents.atoms.map(() => this.#circuit.solver.newBit());
  }

  static *of(description: Description, asked: readonly Action[], meter: Meter): Work<Reasoner> {
    const reasoner = new Reasoner(description, meter);
    yield* reasoner.#encode(description, reasoner.#root.after(asked));
    return reasoner;
  }

  *#encode({ effects, dialect }: Description, asked: Moment): Work {
    const circuit = this.#circuit;
    const transitions = new Transitions(effects, circuit);
    const state = [...this.#start];
    const pace = new Pace(200);
    // One state serves the whole tree: an entry without a moment restores what its subtree has changed.
    type Visit = { moment: Moment; isDefined: Bit } | { moment?: undefined; old: (readonly [number, Bit])[] };
    for (const pending: Visit[] = [{ moment: this.#root, isDefined: TRUE }]; pending.length > 0;) {
      const visit = pending.pop()!;
      if (!visit.moment) {
        for (const [fluent, bit] of visit.old) state[fluent] = bit;
        continue;
      }
      const { moment } = visit;
      const caused = transitions.caused(moment.action, state);
      pending.push({ old: caused.map(({ fluent }) => [fluent, state[fluent]!]) });
      const conflicts = caused.map(({ fluent, positive, negative }) => {
        const conflict = circuit.and([positive, negative]);
        const won = conflict === FALSE || dialect === "ac" ? FALSE : circuit.and([conflict, circuit.solver.newBit()]);
        if (won !== FALSE) this.#outcomes.push({ moment, fluent, bit: won });
        state[fluent] = circuit.or([won, circuit.and([negate(negative), circuit.or([positive, state[fluent]!])])]);
        return conflict;
      });
      const isDefined = dialect === "ac" ? circuit.and([visit.isDefined, ...conflicts.map(negate)]) : TRUE;
      if (moment.observed.length > 0) circuit.solver.add([isDefined]);
      for (const value of moment.observed) circuit.solver.add([bitOf(state, value)]);
      if (moment === asked) this.#asked = { state: [...state], isDefined };
      for (const next of moment.next.values()) pending.push({ moment: next, isDefined });
      if (pace.due(1 + caused.length)) yield;
    }
  }

  /** A model, or with values one in which they do not all hold at the moment that is asked about. */
  *find(against?: ValueProposition["values"]): Work<Solution | undefined> {
    const { state, isDefined } = this.#asked;
    const assumptions = against
      ? [negate(this.#circuit.and([isDefined, ...against.map((value) => bitOf(state, value))]))]
      : [];
    return (yield* this.#circuit.solver.solve(assumptions)) ? this.#solution() : undefined;
  }

  /**
   * By fluent, the value that every model gives it at the moment that is asked about, if they agree. Nothing, if some
   * model has no state at that moment. There must be a model.
   */
  *certainties(): Work<(boolean | undefined)[] | undefined> {
    const { solver } = this.#circuit;
    const { state, isDefined } = this.#asked;
    if (yield* solver.solve([negate(isDefined)])) return undefined;
    yield* solver.solve();
    const values: (boolean | undefined)[] = state.map((bit) => solver.isTrue(bit));
    const pace = new Pace();
    let hasNewModel = true;
    for (const [fluent, bit] of state.entries()) {
      if (values[fluent] === undefined) continue;
      // Asking for all the others to differ too settles most open fluents with one model.
      for (const [other, value] of hasNewModel ? values.entries() : [])
        if (value !== undefined) solver.prefer(value ? negate(state[other]!) : state[other]!);
      hasNewModel = yield* solver.solve([values[fluent] ? negate(bit) : bit]);
      for (const [index, other] of hasNewModel ? state.entries() : [])
        if (values[index] !== solver.isTrue(other)) values[index] = undefined;
      if (pace.due(hasNewModel ? state.length : 5)) yield;
    }
    return values;
  }

  /** Every model once. The next differs from the last in the latest choice that has another value left. */
  *all(): Generator<Solution | undefined, void, undefined> {
    const { solver } = this.#circuit;
    const choices = [...this.#start, ...this.#outcomes.map(({ bit }) => bit)];
    const path: { bit: Bit; isSecond: boolean }[] = [];
    do {
      if (yield* solver.solve(path.map(({ bit }) => bit))) {
        for (const bit of choices.slice(path.length))
          path.push({ bit: solver.isTrue(bit) ? bit : negate(bit), isSecond: false });
        yield this.#solution();
      } else yield;
      while (path.at(-1)?.isSecond) path.pop();
      if (path.length > 0) path.push({ bit: negate(path.pop()!.bit), isSecond: true });
    } while (path.length > 0);
  }

  #solution(): Solution {
    const { solver } = this.#circuit;
    const won = new Map<Moment, number[]>();
    for (const { moment, fluent, bit } of this.#outcomes)
      if (solver.isTrue(bit)) (won.get(moment) ?? won.set(moment, []).get(moment)!).push(fluent);
    return {
      start: this.#start.map((bit) => solver.isTrue(bit)),
      root: this.#root,
      won,
      isDefined: solver.isTrue(this.#asked.isDefined),
    };
  }
}
