/* What a term is, and how to take one apart. construct.ts makes them. */
import { TERM } from "../support/brands.js";

/**
 * The deepest nesting of a term or a condition. The limit lets code recurse over them without overflowing the stack.
 */
export const MAX_NESTING = 200;

/**
 * Two variables are the same if their ids are. A variable that a user writes has its name as its id, one that must
 * differ from every other has a symbol, and one in a proof has a number.
 */
export type VariableId = string | symbol | number;

/** A variable that stands for a value of type `T`. Make one with {@link evevar}. */
export interface Var<T = unknown> {
  /** @hidden */
  readonly [TERM]: "variable";
  /** The name that it was given. */
  readonly name: string;
  /** @hidden */
  readonly id: VariableId;
  /**
   * Carries the type alone, and is never set.
   * @hidden
   */
  readonly valueType?: T;
  /** Its text form. */
  toString(): string;
}

/** A name with arguments, such as `on(a, b)`: a statement about the world, or a nested term inside one. */
export interface Fact {
  /** @hidden */
  readonly [TERM]: "compound";
  /** Tells a fact from the other conditions. */
  readonly kind: "fact";
  /** The predicate. */
  readonly name: string;
  /** The arguments. */
  readonly args: readonly Term[];
  /**
   * Equal for equal ground facts, and for no others.
   * @hidden
   */
  readonly key: string;
  /** Its text form, such as `on(a, b)`, which {@link parseTerm} reads back. */
  toString(): string;
}

/** Named parts. Two records unify only if they have the same keys, in whatever order. */
export interface TermRecord {
  readonly [key: string]: Term;
}

/** Whatever can be an argument of a fact or the value of a role. */
export type Term = string | number | boolean | Var | Fact | readonly Term[] | TermRecord;

/** A `T` with variables in place of any of its parts. */
export type Pattern<T> =
  | Var<T>
  | (T extends Fact | Var
      ? T
      : // Mapping over a list is eager, and would never end for a recursive type such as Term.
        T extends readonly (infer Item)[]
        ? Item[] extends T
          ? readonly Pattern<Item>[]
          : { readonly [Key in keyof T]: Pattern<T[Key]> }
        : T extends object
          ? { readonly [Key in keyof T]: Pattern<T[Key]> }
          : T);

interface Branded {
  readonly [TERM]?: string;
}

/** Whether a term is a variable. */
export function isVariable(term: unknown): term is Var {
  return typeof term === "object" && term !== null && (term as Branded)[TERM] === "variable";
}

/** Whether a term is a fact or a nested term. */
export function isFact(term: unknown): term is Fact {
  return typeof term === "object" && term !== null && (term as Branded)[TERM] === "compound";
}

export function isList(term: unknown): term is readonly Term[] {
  return Array.isArray(term);
}

/** A term never holds `-0`, which equals 0 and prints as 0 but is a different value to `Object.is`. */
export function withoutNegativeZero(value: number): number {
  return value + 0;
}

const NO_PARTS: readonly Term[] = [];

/** The immediate subterms. A record's come in the order of its sorted keys. */
export function partsOf(term: Term): readonly Term[] {
  if (typeof term !== "object" || isVariable(term)) return NO_PARTS;
  if (isFact(term)) return term.args;
  if (isList(term)) return term;
  return sortedKeys(term).map((key) => term[key]!);
}

export function sortedKeys(record: TermRecord): string[] {
  return Object.keys(record).sort();
}

/** Whether a term has no variables. */
export function isGround(term: Term): boolean {
  if (typeof term !== "object") return true;
  return !isVariable(term) && partsOf(term).every(isGround);
}

/** Adds the term's variables to `found`, in order of appearance. */
export function collectVariables(term: Term, found = new Map<VariableId, Var>()): Map<VariableId, Var> {
  if (isVariable(term)) {
    found.set(term.id, term);
  } else {
    for (const part of partsOf(term)) collectVariables(part, found);
  }
  return found;
}

/** Whether two terms that are not variables agree in all but their parts, as `on(a, b)` and `on(X, c)` do. */
export function sameShape(left: Term, right: Term): boolean {
  if (typeof left !== "object" || typeof right !== "object") return left === right;

  if (isFact(left)) return isFact(right) && left.name === right.name && left.args.length === right.args.length;
  if (isFact(right)) return false;
  if (isList(left)) return isList(right) && left.length === right.length;
  if (isList(right)) return false;

  const keys = Object.keys(left);
  return keys.length === Object.keys(right).length && keys.every((key) => Object.hasOwn(right, key));
}

/** Whether two terms are equal as they stand. A variable equals only itself. */
export function sameTerm(left: Term, right: Term): boolean {
  if (left === right) return true;
  if (isVariable(left)) return isVariable(right) && left.id === right.id;
  if (isVariable(right) || !sameShape(left, right)) return false;

  const rightParts = partsOf(right);
  return partsOf(left).every((part, index) => sameTerm(part, rightParts[index]!));
}
