/*
 * The papers' commands for arithmetic. Each is a test that is true if its result has, or can be given, the right value.
 */

import { compare, unify, type Formula } from "../../logic/formula.js";
import { FUNCTIONS } from "../../logic/proof/arithmetic.js";
import { compound } from "../../terms/construct.js";
import { isFact, type Term } from "../../terms/term.js";

/** What a call of a built-in command stands for. */
export interface BuiltInCommand {
  readonly formula: Formula;
  /** The argument that the command is meant to bind. */
  readonly result: Term;
}

/** The meaning of `addone(X, Y)`, `subone(X, Y)` or `assign(Y, X)`. Any other call has none. */
export function builtInCommand(name: string, args: readonly Term[]): BuiltInCommand | undefined {
  if (args.length !== 2) return undefined;
  const first = args[0]!;
  const second = args[1]!;

  switch (name) {
    case "addone":
      return { formula: compare(second, "eq", compound("+", [first, 1])), result: second };
    case "subone":
      return { formula: compare(second, "eq", compound("-", [first, 1])), result: second };
    case "assign": {
      const formula = isArithmeticTerm(second) ? compare(first, "eq", second) : unify(first, second);
      return { formula, result: first };
    }
    default:
      return undefined;
  }
}

/** Whether a term is a calculation, such as `'+'(X, 1)`. */
export function isArithmeticTerm(term: Term): boolean {
  return isFact(term) && FUNCTIONS[term.args.length]?.has(term.name) === true;
}
