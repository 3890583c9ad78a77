import type { Condition, Quantifier } from "../../model/conditions.js";
import { forEachLeaf } from "../../model/traverse.js";
import { decide, isArithmetic, type Comparison, type Predicate } from "../../terms/constraints.js";
import { isGround, isVariable, type Term } from "../../terms/term.js";
import type { RegisterFrame } from "./register-frame.js";
import { literalOf } from "../state-space/literals.js";

/**
 * Grounds a condition under the frame's current values: it adds the literals of a conjunction to `into`, or returns
 * false if the static facts refute it. A disjunction becomes one derived atom, so nothing is multiplied out.
 */
export type Instantiate = (into: number[]) => boolean;

/** Where the atoms go that grounding a condition brings up. */
export interface Derivations {
  /** The literal of an atom that holds if one of the conjunctions does. */
  disjunction(alternatives: readonly (readonly number[])[]): number;
  /** Asks for the rule of a derived atom to be grounded. */
  demand(atom: number): void;
}

/** Calls `visit` with the frame set to each combination of the quantifiers' values, while it returns true. */
export function compileLoop(
  frame: RegisterFrame,
  quantifiers: readonly Quantifier[],
): (visit: () => boolean) => boolean {
  const [first, ...rest] = quantifiers;
  if (!first) return (visit) => visit();
  const [register, symbols] = [frame.registerOf(first.variable), frame.members.of(first.domain)];
  const inner = compileLoop(frame, rest);
  const { values } = frame;
  return (visit) => {
    for (let index = 0; index < symbols.length; index++) {
      values[register] = symbols[index]!;
      if (!inner(visit)) return false;
    }
    return true;
  };
}

/** Whether a condition needs nothing but static facts and values, so that grounding decides it. */
export function isDecided(frame: RegisterFrame, condition: Condition): boolean {
  return mixOf(frame, condition) === 0;
}

/** 0 if all leaves are static, 1 if some are, 2 if none is. Testing in that order numbers the fewest needless atoms. */
function mixOf(frame: RegisterFrame, condition: Condition): number {
  let [fixed, changing] = [false, false];
  forEachLeaf(condition, (leaf) => {
    if (leaf.kind === "derived" || (leaf.kind === "fact" && !frame.atoms.predicate(leaf).isStatic)) changing = true;
    else fixed = true;
  });
  return !changing ? 0 : fixed ? 1 : 2;
}

export class FormulaCompiler {
  constructor(
    private readonly frame: RegisterFrame,
    private readonly derivations: Derivations,
  ) {}

  all(conditions: readonly Condition[], positive = true): Instantiate {
    const parts = this.#ordered(conditions, positive);
    if (parts.length === 1) return parts[0]!;
    return (into) => {
      for (let index = 0; index < parts.length; index++) if (!parts[index]!(into)) return false;
      return true;
    };
  }

  compile(condition: Condition, positive = true): Instantiate {
    const { frame, derivations } = this;
    switch (condition.kind) {
      case "not":
        return this.compile(condition.operand, !positive);
      case "comparison":
      case "predicate":
        return this.#test(condition, positive);
      case "fact": {
        const pattern = frame.pattern(condition);
        if (pattern.predicate.isStatic) return () => frame.find(pattern) >= 0 === positive;
        return (into) => into.push(literalOf(frame.intern(pattern), positive)) > 0;
      }
      case "derived": {
        const pattern = frame.pattern(condition.fact, condition.rule);
        return (into) => {
          const atom = frame.intern(pattern);
          derivations.demand(atom);
          return into.push(literalOf(atom, positive)) > 0;
        };
      }
      case "and":
      case "or": {
        if ((condition.kind === "and") === positive) return this.all(condition.parts, positive);
        const parts = this.#ordered(condition.parts, positive);
        return this.#any((attempt) => parts.every(attempt));
      }
      default: {
        const [loop, body] = [compileLoop(frame, condition.quantifiers), this.compile(condition.body, positive)];
        if ((condition.kind === "forall") === positive) return (into) => loop(() => body(into));
        return this.#any((attempt) => loop(() => attempt(body)));
      }
    }
  }

  #ordered(conditions: readonly Condition[], positive: boolean): Instantiate[] {
    const ranked = conditions.map((condition) => ({ condition, mix: mixOf(this.frame, condition) }));
    return ranked.sort((a, b) => a.mix - b.mix).map(({ condition }) => this.compile(condition, positive));
  }

  /** `each` tries the alternatives in turn, and stops at one that holds outright. */
  #any(each: (attempt: (alternative: Instantiate) => boolean) => boolean): Instantiate {
    let alive: number[][] = [];
    let literals: number[] = [];
    const attempt = (alternative: Instantiate) => {
      const possible = alternative(literals);
      if (literals.length === 0) return !possible;
      if (possible) alive.push(literals);
      literals = [];
      return true;
    };
    return (into) => {
      if (alive.length > 0) alive = [];
      if (!each(attempt)) return true;
      if (alive.length === 1) for (const literal of alive[0]!) into.push(literal);
      else if (alive.length > 1) into.push(this.derivations.disjunction(alive));
      return alive.length > 0;
    };
  }

  #test(test: Comparison | Predicate, positive: boolean): Instantiate {
    const { frame } = this;
    if (test.kind === "comparison" && (test.operator === "eq" || test.operator === "neq")) {
      const sides = [test.left, test.right];
      if (sides.every((side): side is Term => !isArithmetic(side) && (isVariable(side) || isGround(side)))) {
        const [left, right] = [frame.registerOf(sides[0]!), frame.registerOf(sides[1]!)];
        const same = (test.operator === "eq") === positive;
        return () => (frame.values[left] === frame.values[right]) === same;
      }
    }
    return () => decide(test, frame.lookup) === positive;
  }
}
