import type { Body, Formula } from "../../logic/formula.js";
import { compound } from "../../terms/construct.js";
import type { Fact, Term } from "../../terms/term.js";

/** A whole number as `String` writes it, and short enough to be exact. */
const NUMERAL = /^(0|-?[1-9]\d{0,14})$/;

/**
 * Whether the functions in a body, which come from `satisfies`, were written for the world's values or the program's.
 */
type FunctionArguments = "world" | "program";

/**
 * Translates between a program, which calculates with numbers, and a world that has them as names such as `"5"`, as
 * PDDL does. For any other world, every method gives back what it was given.
 */
export class Numerals {
  readonly #areNames: boolean;

  constructor(options: { readonly areNames: boolean }) {
    this.#areNames = options.areNames;
  }

  readonly toWorld = (term: Term): Term => {
    return this.#areNames && typeof term === "number" ? String(term) : term;
  };

  readonly fromWorld = (term: Term): Term => {
    return this.#areNames && typeof term === "string" && NUMERAL.test(term) ? Number(term) : term;
  };

  factFromWorld(fact: Fact): Fact {
    return this.#areNames ? compound(fact.name, fact.args.map(this.fromWorld)) : fact;
  }

  /** The prover sees each numeral as a number, so the constants that it compares them with must be numbers too. */
  bodyFromWorld(body: Body): Body {
    return this.#convertBody(body, "program");
  }

  /** The same for the conditions of an action, whose functions go on being called with names. */
  actionBodyFromWorld(body: Body): Body {
    return this.#convertBody(body, "world");
  }

  #convertBody(body: Body, functionArguments: FunctionArguments): Body {
    if (!this.#areNames) return body;
    return body.map((formula) => this.#convertFormula(formula, functionArguments));
  }

  #convertFormula(formula: Formula, functionArguments: FunctionArguments): Formula {
    const { fromWorld, toWorld } = this;
    switch (formula.kind) {
      case "atom":
        return { ...formula, atom: this.factFromWorld(formula.atom) };
      case "not":
        return { ...formula, body: this.#convertBody(formula.body, functionArguments) };
      case "or":
        return { ...formula, branches: formula.branches.map((branch) => this.#convertBody(branch, functionArguments)) };
      case "among": {
        const values = formula.values.map(fromWorld) as typeof formula.values;
        return { ...formula, term: fromWorld(formula.term), values };
      }
      case "unify":
      case "compare":
        return { ...formula, left: fromWorld(formula.left), right: fromWorld(formula.right) };
      case "test": {
        if (functionArguments === "program") return formula;
        const test = formula.test as (...values: Term[]) => boolean;
        return { ...formula, test: (...values: Term[]) => test(...values.map(toWorld)) };
      }
    }
  }
}
