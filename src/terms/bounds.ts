import { calculate, isArithmetic, type Arithmetic, type Operand } from "./constraints.js";
import type { Lookup } from "./construct.js";
import { isVariable, type Term, type Var } from "./term.js";
import { IntegerSet, type ValueSet } from "./value-set.js";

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

const sum = ([a, b]: Bounds, [c, d]: Bounds): Bounds => [a + c, b + d];
const difference = ([a, b]: Bounds, [c, d]: Bounds): Bounds => [a - d, b - c];

function boundsOf(operand: Operand, store: Variables): Bounds {
  if (!isArithmetic(operand)) {
    const term = store.walk(operand);
    if (!isVariable(term)) return typeof term === "number" ? [term, term] : NONE;
    const domain = store.domainOf(term);
    return domain ? [domain.min, domain.max] : ANY;
  }
  const [[a, b], [c, d]] = [boundsOf(operand.left, store), boundsOf(operand.right, store)];
  if (a > b || c > d) return NONE;
  if (operand.operator !== "times") return (operand.operator === "plus" ? sum : difference)([a, b], [c, d]);
  const products = [a * c, a * d, b * c, b * d].map((product) => product || 0);
  return [Math.min(...products), Math.max(...products)];
}

function quotient([low, high]: Bounds, [least, most]: Bounds): Bounds {
  if (least <= 0 && most >= 0) return ANY;
  const quotients = [low / least, low / most, high / least, high / most];
  return quotients.some(Number.isNaN) ? ANY : [Math.min(...quotients), Math.max(...quotients)];
}

/** Widens bounds by more than one operation can round. */
function loosen([low, high]: Bounds): Bounds {
  const slack = (bound: number) => (Number.isFinite(bound) ? 4 * Number.EPSILON * Math.max(1, Math.abs(bound)) : 0);
  return [low - slack(low), high + slack(high)];
}

const whole = (bounds: Bounds) => bounds.every((bound) => Number.isSafeInteger(bound) || !Number.isFinite(bound));

/** The bounds of the two operands, given those of their result and what is known of each. */
function invert(operator: Arithmetic["operator"], result: Bounds, left: Bounds, right: Bounds): [Bounds, Bounds] {
  if (operator === "times") return [quotient(result, right), quotient(result, left)];
  return operator === "plus"
    ? [difference(result, right), difference(result, left)]
    : [sum(result, right), difference(left, result)];
}

/** Widens bounds so that neither lies among the integers that are too large to be exact. */
function exactPart([low, high]: Bounds): Bounds {
  const most = Number.MAX_SAFE_INTEGER;
  return low > high
    ? NONE
    : [low < -most ? -Infinity : Math.min(low, most), high > most ? Infinity : Math.max(high, -most)];
}

function confine(operand: Operand, bounds: Bounds, store: Variables): boolean {
  const [low, high] = bounds;
  if (!isArithmetic(operand)) {
    const term = store.walk(operand);
    if (!isVariable(term)) return typeof term === "number" && low <= term && term <= high;
    const domain = store.domainOf(term);
    if (domain)
      return store.narrow(
        term,
        domain instanceof IntegerSet ? domain.within(...exactPart(bounds)) : domain.within(low, high),
      );
    return low === high && Number.isFinite(low) ? store.unify(term, low + 0) : low <= high;
  }
  const [left, right] = [boundsOf(operand.left, store), boundsOf(operand.right, store)];
  if (left[0] > left[1] || right[0] > right[1]) return false;
  // Only arithmetic on integers can be undone exactly. Rounding must never cost a solution.
  const exact = whole(bounds) && whole(left) && whole(right) && everyLeaf(operand, store, mayBeExact);
  const [forLeft, forRight] = invert(operand.operator, exact ? bounds : loosen(bounds), left, right);
  const safe = (part: Bounds) => (exact && whole(part) ? part : loosen(part));
  return confine(operand.left, safe(forLeft), store) && confine(operand.right, safe(forRight), store);
}

/** Tests each leaf of an operand. `domain` is that of an unbound variable. */
function everyLeaf(operand: Operand, store: Variables, test: (term: Term, domain?: ValueSet) => boolean): boolean {
  if (isArithmetic(operand)) return everyLeaf(operand.left, store, test) && everyLeaf(operand.right, store, test);
  const term = store.walk(operand);
  return test(term, isVariable(term) ? store.domainOf(term) : undefined);
}

const isInteger = (term: Term, domain?: ValueSet) => domain instanceof IntegerSet || Number.isInteger(term);
const mayBeExact = (term: Term, domain?: ValueSet) => isInteger(term, domain) || (isVariable(term) && !domain);

/** Whether an operand can only be a number. */
export function isNumeric(operand: Operand, store: Variables): boolean {
  const isNumber = (term: Term) => typeof term === "number";
  return everyLeaf(operand, store, (term, domain) =>
    domain ? domain instanceof IntegerSet || [...domain].every(isNumber) : isNumber(term),
  );
}

export function propagateEqual(left: Operand, right: Operand, store: Variables): boolean {
  return confine(left, boundsOf(right, store), store) && confine(right, boundsOf(left, store), store);
}

export function propagateLess(left: Operand, right: Operand, strict: boolean, store: Variables): boolean {
  const gap = strict && everyLeaf(left, store, isInteger) && everyLeaf(right, store, isInteger) ? 1 : 0;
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
