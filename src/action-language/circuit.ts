import { Meter } from "../search/meter.js";
import { SatSolver, negate, type SatLiteral } from "./sat-solver.js";

/** The first variable of a circuit's solver, which is required to be true. */
export const TRUE: SatLiteral = 0;
/** The negation of `TRUE`. */
export const FALSE: SatLiteral = negate(TRUE);

/** The constant for a known truth value. */
export function constantOf(isTrue: boolean): SatLiteral {
  return isTrue ? TRUE : FALSE;
}

/**
 * Builds Boolean gates as clauses (Tseitin, 1968). A gate's output is a new variable, with clauses that tie it to the
 * inputs. Constants fold away, so on known inputs a circuit is plain evaluation, and gives `TRUE` or `FALSE`.
 */
export class Circuit {
  readonly solver: SatSolver;
  /** The output of each "and" gate, by its sorted inputs, so that no gate is built twice. */
  readonly #gates = new Map<string, SatLiteral>();

  constructor(meter = new Meter()) {
    this.solver = new SatSolver(meter);
    const alwaysTrue = this.solver.newVariable();
    this.solver.addClause([alwaysTrue]);
  }

  /** A literal that is true exactly if all of these are. */
  and(literals: readonly SatLiteral[]): SatLiteral {
    const distinct = new Set(literals);
    distinct.delete(TRUE);
    const isContradictory = distinct.has(FALSE) || literals.some((literal) => distinct.has(negate(literal)));
    if (isContradictory) return FALSE;

    const inputs = [...distinct].sort((first, second) => first - second);
    if (inputs.length <= 1) return inputs[0] ?? TRUE;

    const key = inputs.join();
    const existing = this.#gates.get(key);
    if (existing !== undefined) return existing;

    const output = this.solver.newVariable();
    this.#gates.set(key, output);
    for (const input of inputs) this.solver.addClause([negate(output), input]);
    this.solver.addClause([output, ...inputs.map(negate)]);
    return output;
  }

  /** A literal that is true exactly if one of these is. */
  or(literals: readonly SatLiteral[]): SatLiteral {
    return negate(this.and(literals.map(negate)));
  }
}
