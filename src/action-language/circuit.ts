import { Meter } from "../search/meter.js";
import { Solver, negate, type Bit } from "./sat.js";

export const [TRUE, FALSE]: readonly [Bit, Bit] = [0, 1];

/** Gates as clauses (Tseitin, 1968). Constants fold away, so on known inputs a circuit is plain evaluation. */
export class Circuit {
  readonly solver: Solver;
  readonly #gates = new Map<string, Bit>();

  constructor(meter = new Meter()) {
    this.solver = new Solver(meter);
    this.solver.add([this.solver.newBit()]);
  }

  and(given: readonly Bit[]): Bit {
    const inputs = new Set(given);
    inputs.delete(TRUE);
    if (inputs.has(FALSE) || given.some((bit) => inputs.has(negate(bit)))) return FALSE;
    const bits = [...inputs].sort((a, b) => a - b);
    if (bits.length <= 1) return bits[0] ?? TRUE;
    let gate = this.#gates.get(bits.join());
    if (gate === undefined) {
      this.#gates.set(bits.join(), (gate = this.solver.newBit()));
      for (const bit of bits) this.solver.add([negate(gate), bit]);
      this.solver.add([gate, ...bits.map(negate)]);
    }
    return gate;
  }

  or(bits: readonly Bit[]): Bit {
    return negate(this.and(bits.map(negate)));
  }
}
