import type { Lists } from "../../support/graph.js";
import { inPieces, type Work } from "../../support/work.js";
import type { MemoryAccount } from "../../support/memory-account.js";
import { groupBy, invert, tabulate } from "../../support/counting-sort.js";
import type { GroundTask } from "./ground-task.js";
import { atomOf, isPositive, literalOf } from "./literals.js";

/**
 * One state of a ground task at a time, and the moves from it. A packed state is a bit for each basic atom; `load`
 * unpacks it and derives the rest. Nothing here allocates.
 */
export class StateSpace {
  /** The words of a packed state. */
  readonly width: number;
  readonly packed: Int32Array;
  /** By atom: 1 if it is true. */
  readonly values: Uint8Array;
  /** The true atoms, basic ones first and in order. */
  readonly trueAtoms: Int32Array;
  trueCount = 0;
  /** Filled by `findApplicable`. */
  readonly applicable: Int32Array;
  readonly #missing: Int32Array;

  private constructor(
    readonly task: GroundTask,
    /** Each operator is filed under one atom that it needs, or else under `atomCount`. */
    private readonly filed: Lists,
    private readonly axiomsUsing: Lists,
    extraBits: number,
  ) {
    this.width = Math.max(1, Math.ceil(task.basicCount / 32)) + Math.ceil(extraBits / 32);
    this.packed = new Int32Array(this.width);
    this.values = new Uint8Array(task.atomCount);
    this.trueAtoms = new Int32Array(task.atomCount);
    this.applicable = new Int32Array(task.operatorCount);
    this.#missing = new Int32Array(task.axiomHeads.length);
  }

  /** A packed state ends with words for `extraBits`, which operators leave alone. */
  static *of(task: GroundTask, account: MemoryAccount, extraBits = 0): Work<StateSpace> {
    const { atomCount, operatorCount } = task;
    const { starts, items } = task.preconditions;
    account.claim(16 * (atomCount + operatorCount));
    // The atom that fewest operators need, and that is false at the start, is the likeliest to rule an operator out.
    const weights = new Int32Array(2 * atomCount);
    yield* inPieces(items.length, (from, to) => {
      for (let at = from; at < to; at++) weights[items[at]!]!++;
    });
    for (const atom of task.initial) weights[literalOf(atom, true)]! *= 4;
    const keys = yield* tabulate(operatorCount, (operator) => {
      let best = -1;
      for (let at = starts[operator]!; at < starts[operator + 1]!; at++)
        if (isPositive(items[at]!) && (best < 0 || weights[items[at]!]! < weights[best]!)) best = items[at]!;
      return best < 0 ? atomCount : atomOf(best);
    });
    const axiomsUsing = yield* invert(task.axiomBodies, 2 * atomCount, account);
    return new StateSpace(task, yield* groupBy(keys, atomCount + 1), axiomsUsing, extraBits);
  }

  initialState(): Int32Array {
    const state = new Int32Array(this.width);
    for (const atom of this.task.initial) state[atom >> 5]! |= 1 << atom;
    return state;
  }

  /** Makes the packed state at `offset` of `words` the current one. */
  load(words: Int32Array, offset = 0): void {
    const { values, trueAtoms, packed, width } = this;
    values.fill(0);
    for (let word = 0; word < width; word++) packed[word] = words[offset + word]!;
    let count = 0;
    for (let word = 0; word << 5 < this.task.basicCount; word++) {
      for (let bits = packed[word]!; bits !== 0; bits &= bits - 1) {
        const atom = (word << 5) + 31 - Math.clz32(bits & -bits);
        values[atom] = 1;
        trueAtoms[count++] = atom;
      }
    }
    this.trueCount = count;
    if (this.#missing.length > 0) this.#derive();
  }

  /** Whether every literal on one of the lists holds. */
  holds({ starts, items }: Lists, list: number): boolean {
    const { values } = this;
    for (let at = starts[list]!, end = starts[list + 1]!; at < end; at++)
      if (values[items[at]! >> 1] === (items[at]! & 1)) return false;
    return true;
  }

  isGoal(): boolean {
    const { goal } = this.task;
    for (let at = 0; at < goal.length; at++) if (this.values[goal[at]! >> 1] === (goal[at]! & 1)) return false;
    return true;
  }

  /** Fills `applicable`, and returns how many there are. */
  findApplicable(): number {
    const { starts, items } = this.filed;
    const { preconditions, atomCount } = this.task;
    let count = 0;
    for (let index = 0; index <= this.trueCount; index++) {
      const atom = index < this.trueCount ? this.trueAtoms[index]! : atomCount;
      for (let at = starts[atom]!, end = starts[atom + 1]!; at < end; at++)
        if (this.holds(preconditions, items[at]!)) this.applicable[count++] = items[at]!;
    }
    return count;
  }

  /** Packs the state that an applicable operator leads to. */
  apply(operator: number, into: Int32Array): void {
    const { effects, firstConditional, effectConditions: conditions, conditionalEffects } = this.task;
    for (let word = 0; word < this.width; word++) into[word] = this.packed[word]!;
    // Removals come first, so that an addition wins.
    for (let sign = 1; sign >= 0; sign--) {
      for (let at = effects.starts[operator]!; at < effects.starts[operator + 1]!; at++)
        if ((effects.items[at]! & 1) === sign) assign(into, effects.items[at]!);
      for (let effect = firstConditional[operator]!; effect < firstConditional[operator + 1]!; effect++)
        if ((conditionalEffects[effect]! & 1) === sign && this.holds(conditions, effect))
          assign(into, conditionalEffects[effect]!);
    }
  }

  /** Moves on by an applicable operator, and returns it. Afterwards only `holds`, `isGoal` and `load` may be used. */
  advance(operator: number): number {
    const { effects, firstConditional } = this.task;
    if (this.#missing.length > 0 || firstConditional[this.task.operatorCount]! > 0) {
      this.apply(operator, this.packed);
      this.load(this.packed);
      return operator;
    }
    for (let at = effects.starts[operator]!; at < effects.starts[operator + 1]!; at++)
      this.values[effects.items[at]! >> 1] = 1 - (effects.items[at]! & 1);
    return operator;
  }

  /** Stratum by stratum, each axiom counts the literals that it lacks, and fires when none is left. */
  #derive(): void {
    const { axiomHeads: heads, axiomBodies: bodies, strataEnds } = this.task;
    const { values, trueAtoms } = this;
    const users = this.axiomsUsing;
    const missing = this.#missing;
    let count = this.trueCount;
    for (let stratum = 0, from = 0; stratum < strataEnds.length; from = strataEnds[stratum++]!) {
      const to = strataEnds[stratum]!;
      let visited = count;
      for (let axiom = from; axiom < to; axiom++) {
        let lacking = 0;
        for (let at = bodies.starts[axiom]!; at < bodies.starts[axiom + 1]!; at++)
          if (values[bodies.items[at]! >> 1] === (bodies.items[at]! & 1)) lacking++;
        missing[axiom] = lacking;
      }
      for (let axiom = from; axiom < to; axiom++)
        if (missing[axiom] === 0 && values[heads[axiom]!] === 0) values[(trueAtoms[count++] = heads[axiom]!)] = 1;
      while (visited < count) {
        const literal = trueAtoms[visited++]! << 1;
        for (let at = users.starts[literal]!; at < users.starts[literal + 1]!; at++) {
          const axiom = users.items[at]!;
          if (axiom < to && --missing[axiom]! === 0 && values[heads[axiom]!] === 0)
            values[(trueAtoms[count++] = heads[axiom]!)] = 1;
        }
      }
    }
    this.trueCount = count;
  }
}

function assign(state: Int32Array, literal: number): void {
  const atom = literal >> 1;
  if ((literal & 1) === 0) state[atom >> 5]! |= 1 << atom;
  else state[atom >> 5]! &= ~(1 << atom);
}
