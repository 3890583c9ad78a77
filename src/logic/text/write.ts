import { isArithmetic, type Constraint, type Operand } from "../../terms/constraints.js";
import { printable } from "../../support/errors.js";
import { quoteName } from "../../terms/format.js";
import { isFact, isList, isVariable, sortedKeys, type Fact, type Term } from "../../terms/term.js";
import { CONS } from "../proof/templates.js";

/* Terms and constraints in the syntax of a program, so that an answer can be asked again as a query. */

const RESERVED = new Set(["true", "false", "fail", "not", "abducible"]);

function writeName(name: string): string {
  return /^[\p{Ll}\p{Lo}][\p{L}\p{N}_]*$/u.test(name) && name === name.normalize() && !RESERVED.has(name)
    ? name
    : quoteName(name);
}

const writeAll = (terms: readonly Term[]) => terms.map(writeTerm).join(", ");

export function writeTerm(term: Term): string {
  if (typeof term !== "object") return typeof term === "string" ? writeName(term) : String(term);
  if (isVariable(term)) return printable(term.name);
  if (isList(term)) return `[${writeAll(term)}]`;
  if (!isFact(term))
    return `{${sortedKeys(term)
      .map((key) => `${writeName(key)}: ${writeTerm(term[key]!)}`)
      .join(", ")}}`;
  const { name, args } = term;
  if (name === CONS && args.length > 1) return `[${writeAll(args.slice(0, -1))} | ${writeTerm(args.at(-1)!)}]`;
  if (!isInfix(term)) return `${writeName(name)}(${writeAll(args)})`;
  return args.map((part) => (isInfix(part) ? `(${writeTerm(part)})` : writeTerm(part))).join(` ${name} `);
}

const isInfix = (term: Term) => isFact(term) && term.args.length === 2 && /^[-+*/]$/.test(term.name);

export function writeAtom(atom: Fact): string {
  return atom.args.length === 0 ? writeName(atom.name) : `${writeName(atom.name)}(${writeAll(atom.args)})`;
}

export const SIGNS = {
  plus: "+",
  minus: "-",
  times: "*",
  eq: "#=",
  neq: "#\\=",
  lt: "#<",
  lte: "#=<",
  gt: "#>",
  gte: "#>=",
};

function writeOperand(operand: Operand, nested = false): string {
  if (!isArithmetic(operand)) return writeTerm(operand);
  const text = `${writeOperand(operand.left, true)} ${SIGNS[operand.operator]} ${writeOperand(operand.right, true)}`;
  return nested ? `(${text})` : text;
}

export function writeConstraint(constraint: Constraint): string {
  if (constraint.kind === "predicate") return String(constraint);
  if (constraint.kind === "not") return `not(${writeConstraint(constraint.operand)})`;
  if (constraint.kind !== "comparison")
    return `(${constraint.parts.map(writeConstraint).join(constraint.kind === "and" ? ", " : " ; ")})`;
  const { operator, left, right } = constraint;
  const isOnTerms = (operator === "eq" || operator === "neq") && !isArithmetic(left) && !isArithmetic(right);
  return `${writeOperand(left)} ${SIGNS[operator].slice(isOnTerms ? 1 : 0)} ${writeOperand(right)}`;
}
