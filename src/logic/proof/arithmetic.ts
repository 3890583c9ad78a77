import { junction } from "../../terms/connectives.js";
import {
  arithmetic,
  comparison,
  decide,
  predicate,
  type Comparison,
  type Constraint,
  type Operand,
} from "../../terms/constraints.js";
import { evevar, substituteAll } from "../../terms/construct.js";
import { EveError } from "../../support/errors.js";
import { OPPOSITE } from "../../terms/linear.js";
import { MAX_NESTING, type Term } from "../../terms/term.js";
import { IntegerSet, TermSet } from "../../terms/value-set.js";
import { SIGNS, writeTerm } from "../text/write.js";
import { Cell, Structure, cellsOf, someCell, walk } from "./cells.js";
import type { Check, Compare, Item } from "./goals.js";
import type { ProofStore } from "./proof-store.js";
import { buildAll, exporter, fromGround } from "./templates.js";

/* Arithmetic on the terms of a proof: worked out where its variables are bound, and otherwise put to the solver. */

export const EVERY_INTEGER = IntegerSet.between(-Infinity, Infinity);

const modulo = (a: number, b: number) => (a % b !== 0 && a % b < 0 !== b < 0 ? (a % b) + b : a % b);

/** By name and number of arguments. */
export const FUNCTIONS: readonly ReadonlyMap<string, (a: number, b: number) => number>[] = [
  new Map(),
  new Map([
    ["-", (a) => -a],
    ["abs", Math.abs],
  ]),
  new Map([
    ["+", (a, b) => a + b],
    ["-", (a, b) => a - b],
    ["*", (a, b) => a * b],
    ["//", (a, b) => (a - (a % b)) / b],
    ["rem", (a, b) => a % b],
    ["div", (a, b) => (a - modulo(a, b)) / b],
    ["mod", modulo],
    ["min", Math.min],
    ["max", Math.max],
  ]),
];

/** The value of an expression: NaN if it can have none, and `undefined` while it waits for a cell. */
export function evaluate(given: Term, depth = 0): number | undefined {
  const term = walk(given);
  if (typeof term === "number") return term;
  if (!(term instanceof Structure)) return term instanceof Cell ? undefined : NaN;
  const operation = FUNCTIONS[term.args.length]?.get(term.name);
  if (!operation) return NaN;
  if (depth > MAX_NESTING) throw new EveError("too-large", `Arithmetic nests at most ${MAX_NESTING} levels deep.`);
  const first = evaluate(term.args[0]!, depth + 1);
  const second = term.args.length > 1 ? evaluate(term.args[1]!, depth + 1) : 0;
  if (Number.isNaN(first) || Number.isNaN(second)) return NaN;
  if (first === undefined || second === undefined) return undefined;
  const value = operation(first, second) + 0;
  if (!(Math.abs(value) > Number.MAX_SAFE_INTEGER)) return value;
  throw new EveError("too-large", `${first} ${term.name} ${second} is beyond 2^53, where numbers are no longer exact.`);
}

function holds(left: number, operator: Comparison["operator"], right: number): boolean {
  if (left < right) return operator === "lt" || operator === "lte" || operator === "neq";
  if (left > right) return operator === "gt" || operator === "gte" || operator === "neq";
  return left === right && (operator === "eq" || operator === "lte" || operator === "gte");
}

/**
 * Decides a comparison or a test, or gives `undefined` if it cannot yet. An equation binds a lone cell to the value of
 * its other side, if `binds` allows that.
 */
export function decideItem(
  { goal, frame }: Item<Compare | Check>,
  store: ProofStore,
  binds: (cell: Cell) => boolean,
): boolean | undefined {
  const args = buildAll(goal.args, frame, store);
  if (goal.kind === "test")
    return someCell(args, () => true) ? undefined : decide(predicate(args, goal.test), store.lookup);
  const [left, right] = [evaluate(args[0]!), evaluate(args[1]!)];
  if (Number.isNaN(left) || Number.isNaN(right)) return false;
  if (left !== undefined && right !== undefined) return holds(left, goal.operator, right);
  const [unknown, value] = left === undefined ? [args[0], right] : [args[1], left];
  if (goal.operator !== "eq" || value === undefined || !(unknown instanceof Cell) || !binds(unknown)) return undefined;
  return store.bindTo(unknown, value);
}

function someNode(given: Term, test: (term: Term) => boolean): boolean {
  const term = walk(given);
  return test(term) || (term instanceof Structure && term.args.some((part) => someNode(part, test)));
}

/** Whether an expression may be a fraction, or divide by zero. Then no integer cell can stand for its value. */
export function isIrregular(expression: Term, store: ProofStore, mindsZero = true): boolean {
  return someNode(expression, (term) => {
    if (term instanceof Structure) return mindsZero && DIVISIONS.includes(term.name) && !evaluate(term.args[1]!);
    const domain = term instanceof Cell ? store.domainOf(term) : undefined;
    return [term, ...(domain instanceof TermSet ? domain : [])].some(
      (it) => typeof it === "number" && !Number.isInteger(it),
    );
  });
}

const DIVISIONS = ["//", "div", "mod", "rem"];
const needsCell = (expression: Term) =>
  someNode(expression, (term) => term instanceof Structure && !Object.hasOwn(OPERATORS, term.name));

/** A comparison as a test that the solver calls once its cells are bound. */
function asTest(operator: Comparison["operator"], sides: readonly Term[]): Constraint {
  const cells = cellsOf(sides);
  const named = sides.map(exporter((cell) => evevar(`_${cells.indexOf(cell) + 1}`)));
  const test = (...values: Term[]) => {
    const [left, right] = substituteAll(named, ({ name }) => values[Number(name.slice(1)) - 1]).map((side) =>
      evaluate(fromGround(side))!,
    );
    return holds(left!, operator, right!);
  };
  return predicate(
    cells,
    Object.defineProperty(test, "name", { value: `[${named.map(writeTerm).join(` ${SIGNS[operator]} `)}]` }),
  );
}

/** Makes numbers of the cells in some arithmetic, and integers of those without a domain. */
function makeIntegers(terms: readonly Term[], store: ProofStore): boolean {
  return cellsOf(terms).every((cell) =>
    store.restrict(cell, store.domainOf(cell)?.within(-Infinity, Infinity) ?? EVERY_INTEGER),
  );
}

/** Posts that all of the items hold, or that not all of them do. `others` count among them. */
export function postItems(
  items: readonly Item<Compare | Check>[],
  positive: boolean,
  store: ProofStore,
  others: readonly Constraint[] = [],
): boolean {
  const definitions: Constraint[] = [];
  const parts = [...others];
  for (const { goal, frame } of items) {
    const args = buildAll(goal.args, frame, store);
    if (goal.kind === "test") parts.push(predicate(args, goal.test));
    else if (args.some((side) => Number.isNaN(evaluate(side)))) return !positive;
    else if (!makeIntegers(args, store)) return false;
    else if (args.some((side) => needsCell(side) && isIrregular(side, store, !positive)))
      parts.push(asTest(goal.operator, args));
    else
      parts.push(
        comparison(goal.operator, ...(args.map((side) => operandOf(side, definitions, store)) as [Operand, Operand])),
      );
  }
  if (!definitions.every((definition) => store.post(definition))) return false;
  if (parts.length === 1) return postOne(parts[0]!, positive, store);
  return positive ? parts.every((part) => store.post(part)) : store.post(junction("and", parts), false);
}

/** A cell against a number only narrows a domain, and leaves nothing to watch. */
function postOne(constraint: Constraint, positive: boolean, store: ProofStore): boolean {
  if (constraint.kind !== "comparison") return store.post(constraint, positive);
  const [left, right] = [constraint.left, constraint.right].map((side) => walk(side as Term));
  const [cell, value] = typeof left === "number" ? [right, left] : [left, right];
  const domain = cell instanceof Cell ? store.domainOf(cell) : undefined;
  if (!domain || typeof value !== "number") return store.post(constraint, positive);
  const operator = positive ? constraint.operator : OPPOSITE[constraint.operator];
  if (operator === "eq") return store.equate(cell!, value);
  if (operator === "neq") return store.restrict(cell!, domain.without(value));
  const isStrict = operator === "lt" || operator === "gt";
  const isUpper = (operator === "lt" || operator === "lte") === (cell === left);
  const allowed = isUpper ? domain.within(-Infinity, value) : domain.within(value, Infinity);
  return store.restrict(cell!, isStrict ? allowed.without(value) : allowed);
}

const OPERATORS: Readonly<Record<string, "plus" | "minus" | "times">> = { "+": "plus", "-": "minus", "*": "times" };

/** The solver adds, subtracts and multiplies. Any other function becomes a new cell, which constraints define. */
function operandOf(given: Term, definitions: Constraint[], store: ProofStore): Operand {
  const term = walk(given);
  if (!(term instanceof Structure)) return term;
  const value = evaluate(term);
  if (value !== undefined && !Number.isNaN(value)) return value;
  const [x, y] = term.args.map((part) => operandOf(part, definitions, store)) as [Operand, Operand | undefined];
  const operator = OPERATORS[term.name];
  if (operator) return y === undefined ? arithmetic("minus", 0, x) : arithmetic(operator, x, y);
  const integer = () => {
    const cell = store.makeCell();
    store.restrict(cell, EVERY_INTEGER);
    return cell;
  };
  const is = (left: Operand, relation: Comparison["operator"], right: Operand) => comparison(relation, left, right);
  const either = (...branches: Constraint[][]) =>
    junction(
      "or",
      branches.map((parts) => junction("and", parts)),
    );
  const negative = (operand: Operand) => arithmetic("minus", 0, operand);
  const result = integer();
  if (y === undefined)
    definitions.push(is(result, "gte", 0), either([is(result, "eq", x)], [is(result, "eq", negative(x))]));
  else if (term.name === "min" || term.name === "max") {
    const bound = term.name === "min" ? "lte" : "gte";
    definitions.push(is(result, bound, x), is(result, bound, y), either([is(result, "eq", x)], [is(result, "eq", y)]));
  } else {
    const [quotient, rest] = term.name === "//" || term.name === "div" ? [result, integer()] : [integer(), result];
    const signed = term.name === "div" || term.name === "mod" ? y : x;
    definitions.push(
      is(x, "eq", arithmetic("plus", arithmetic("times", quotient, y), rest)),
      either([is(rest, "lt", y), is(rest, "gt", negative(y))], [is(rest, "gt", y), is(rest, "lt", negative(y))]),
      either([is(signed, "gte", 0), is(rest, "gte", 0)], [is(signed, "lte", 0), is(rest, "lte", 0)]),
    );
  }
  return result;
}
