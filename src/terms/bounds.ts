import { calculate, isArithmetic, type Operand } from "./constraints.js";
import type { Lookup } from "./construct.js";
import { isVariable, type Term, type Var } from "./term.js";
import type { ValueSet } from "./value-set.js";

/*
 * Bounds propagation over arithmetic (HC4, Benhamou and others, 1999): intervals are computed from the leaves up, and
 * the interval that a comparison allows is pushed back down. A variable without a domain may be any number, so it is
 * bound when one value is left and otherwise untouched.
 */

/** The part of the constraint store that propagation works on. */
export interface Variables {
  readonly lookup: Lookup;
  walk(term: Term): Term;
  unify(first: Term, second: Term): boolean;
  domainOf(variable: Var): ValueSet | undefined;
  narrow(variable: Var, values: ValueSet): boolean;
}

type Bounds = readonly [low: number, high: number];

const ANY: Bounds = [-Infinity, Infinity];
const NONE: Bounds = [Infinity, -Infinity];

function boundsOf(operand: Operand, store: Variables): Bounds {
  if (!isArithmetic(operand)) {
    const term = store.walk(operand);
    if (!isVariable(term)) return typeof term === "number" ? [term, term] : NONE;
    const domain = store.domainOf(term);
    return domain ? [domain.min, domain.max] : ANY;
  }
  const [[a, b], [c, d]] = [boundsOf(operand.left, store), boundsOf(operand.right, store)];
  if (a > b || c > d) return NONE;
  if (operand.operator === "plus") return [a + c, b + d];
  if (operand.operator === "minus") return [a - d, b - c];
  const products = [a * c, a * d, b * c, b * d].map((product) => product || 0);
  return [Math.min(...products), Math.max(...products)];
}

function quotient([low, high]: Bounds, [least, most]: Bounds): Bounds {
  if (least <= 0 && most >= 0) return ANY;
  const quotients = [low / least, low / most, high / least, high / most];
  return quotients.some(Number.isNaN) ? ANY : [Math.min(...quotients), Math.max(...quotients)];
}

/** Undoing an operation on fractions may round, so such bounds are loosened by a hair. */
function loosen(bound: number, direction: number, exact: boolean): number {
  return exact ? bound : bound + direction * 1e-9 * Math.max(1, Math.abs(bound));
}

const whole = (bounds: Bounds) => bounds.every((bound) => Number.isInteger(bound) || !Number.isFinite(bound));

function confine(operand: Operand, [low, high]: Bounds, store: Variables, exact = true): boolean {
  if (!isArithmetic(operand)) {
    const term = store.walk(operand);
    const [least, most] = [loosen(low, -1, exact), loosen(high, 1, exact)];
    if (!isVariable(term)) return typeof term === "number" && least <= term && term <= most;
    const domain = store.domainOf(term);
    if (domain) return store.narrow(term, domain.within(least, most));
    return low === high && exact && Number.isFinite(low) ? store.unify(term, low + 0) : least <= most;
  }
  const [left, right] = [boundsOf(operand.left, store), boundsOf(operand.right, store)];
  if (left[0] > left[1] || right[0] > right[1]) return false;
  const [forLeft, forRight]: [Bounds, Bounds] =
    operand.operator === "plus"
      ? [
          [low - right[1], high - right[0]],
          [low - left[1], high - left[0]],
        ]
      : operand.operator === "minus"
        ? [
            [low + right[0], high + right[1]],
            [left[0] - high, left[1] - low],
          ]
        : [quotient([low, high], right), quotient([low, high], left)];
  const stillExact = exact && whole([low, high]) && whole(left) && whole(right);
  return (
    confine(operand.left, forLeft, store, stillExact && whole(forLeft)) &&
    confine(operand.right, forRight, store, stillExact && whole(forRight))
  );
}

/** Whether an operand can only be an integer. */
function integral(operand: Operand, store: Variables): boolean {
  if (isArithmetic(operand)) return integral(operand.left, store) && integral(operand.right, store);
  const term = store.walk(operand);
  return isVariable(term) ? "intervals" in (store.domainOf(term) ?? {}) : Number.isInteger(term);
}

export function propagateEqual(left: Operand, right: Operand, store: Variables): boolean {
  return confine(left, boundsOf(right, store), store) && confine(right, boundsOf(left, store), store);
}

export function propagateLess(left: Operand, right: Operand, strict: boolean, store: Variables): boolean {
  const gap = strict && integral(left, store) && integral(right, store) ? 1 : 0;
  return (
    confine(left, [-Infinity, boundsOf(right, store)[1] - gap], store) &&
    confine(right, [boundsOf(left, store)[0] + gap, Infinity], store)
  );
}

/** Takes the value of `known` out of the domain of `other`, if that is a variable. */
export function propagateDifferent(known: Operand, other: Operand, store: Variables): boolean {
  const term = isArithmetic(other) ? undefined : store.walk(other);
  const domain = isVariable(term) ? store.domainOf(term) : undefined;
  return !domain || store.narrow(term as Var, domain.without(calculate(known, store.lookup)));
}
