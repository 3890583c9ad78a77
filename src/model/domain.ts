import { EveError, describeValue, expectName, quote } from "../support/errors.js";
import { compound, toTerm } from "../terms/construct.js";
import { formatTerm } from "../terms/format.js";
import { isGround, type Fact, type Term, type Var } from "../terms/term.js";

/** The integers from `min` to `max`. Make one with {@link range}. */
export interface Range {
  /** Tells it from the other domains. */
  readonly kind: "range";
  /** The least value. */
  readonly min: number;
  /** The greatest value. */
  readonly max: number;
}

/** A kind of object. Its members are stated as facts, so they belong to the world and not to the actions. */
export interface ObjectType<T extends Term = string> {
  /** Tells it from the other domains. */
  readonly kind: "type";
  /** The name that it was given. */
  readonly name: string;
  /** The types that were declared with this one as a parent. */
  readonly subtypes: readonly ObjectType<Term>[];
  /**
   * The facts `isA(object, name)` that make these objects members, for a knowledge base. A list stands for its items.
   */
  objects(...objects: (T | Var<T> | readonly T[])[]): Fact[];
}

/** The members of any of several types. Make one with {@link either}. */
export interface EitherType<T extends Term = string> {
  /** Tells it from the other domains. */
  readonly kind: "either";
  /** The types. */
  readonly types: readonly ObjectType<T>[];
}

/** The values that a role or a quantified variable may take. */
export type Domain<T extends Term = Term> = readonly T[] | Range | ObjectType<T> | EitherType<T>;

/** The type of a domain's values. */
export type ValueOf<D> = D extends Range ? number : D extends Domain<infer T> ? Widened<T> : never;

/** A literal type as its primitive, so that a variable over `["a", "b"]` fits a fluent of strings. */
export type Widened<T> = T extends string ? string : T extends number ? number : T extends boolean ? boolean : T;

/** The predicate of membership. PDDL names are lower case, so none can clash with it. */
export const MEMBERSHIP = "isA";

/** The integers from `min` to `max`, both included. A large range costs no more than a small one. */
export function range(min: number, max: number): Range {
  if (!Number.isSafeInteger(min) || !Number.isSafeInteger(max) || min > max) {
    const given = `${describeValue(min)} and ${describeValue(max)}`;
    throw new EveError("invalid-argument", `range() needs two integers, the smaller one first, not ${given}.`);
  }
  return Object.freeze({ kind: "range", min, max });
}

/**
 * Declares a type of objects. A member of a type is also a member of its parents.
 *
 * @example
 * ```ts
 * const Vehicle = objectType("vehicle");
 * const Truck = objectType("truck", Vehicle);
 * world.add(Truck.objects("t1", "t2"));
 * ```
 */
export function objectType<T extends Term = string>(name: string, ...parents: ObjectType<T>[]): ObjectType<T> {
  expectName(name, "An object type's name");
  for (const parent of parents) expectType(parent, `A parent of ${quote(name)}`);
  const membershipOf = (object: unknown) => compound(MEMBERSHIP, [toTerm(object, `A member of ${quote(name)}`), name]);
  const type: ObjectType<T> = Object.freeze({
    kind: "type",
    name,
    subtypes: [],
    objects: (...objects: unknown[]) => objects.flat().map(membershipOf),
  });
  for (const parent of parents) (parent.subtypes as ObjectType<Term>[]).push(type);
  return type;
}

/** The domain of the objects that belong to any of the given types. */
export function either<T extends Term = string>(...types: ObjectType<T>[]): EitherType<T> {
  for (const type of types) expectType(type, "An argument of either()");
  return Object.freeze({ kind: "either", types });
}

function expectType(value: unknown, where: string): void {
  if ((value as Partial<ObjectType> | null | undefined)?.kind === "type") return;
  throw new EveError("invalid-argument", `${where} must come from objectType(), but is ${describeValue(value)}.`);
}

export function isValueList(domain: Domain): domain is readonly Term[] {
  return Array.isArray(domain);
}

export function isRange(domain: Domain): domain is Range {
  return !isValueList(domain) && domain.kind === "range";
}

/** Checks a caller's domain, and copies it if it is a list. */
export function toDomain(value: unknown, where: string): Domain {
  if (Array.isArray(value)) {
    const values = toTerm(value, where) as readonly Term[];
    if (isGround(values)) return values;
    throw new EveError("invalid-definition", `${where} holds a variable. List values only.`);
  }
  const kind = (value as { kind?: unknown } | null | undefined)?.kind;
  if (kind === "range" || kind === "type" || kind === "either") return value as Domain;
  const remedy = "Give a list of values, a range(), an objectType() or an either().";
  throw new EveError("invalid-definition", `${where} is ${describeValue(value)}. ${remedy}`);
}

/** The names of the types whose direct members make up the domain. */
export function typeNames(domain: ObjectType<Term> | EitherType<Term>): string[] {
  const types = new Set(domain.kind === "type" ? [domain] : domain.types);
  // A set's loop also visits what is added during it, so this reaches every level.
  for (const type of types) {
    for (const subtype of type.subtypes) types.add(subtype);
  }
  const names = Array.from(types, (type) => type.name);
  return [...new Set(names)];
}

export function formatDomain(domain: Domain): string {
  if (isValueList(domain)) return formatTerm(domain);
  switch (domain.kind) {
    case "range":
      return `${domain.min}..${domain.max}`;
    case "type":
      return formatTerm(domain.name);
    case "either":
      return `either(${domain.types.map(formatDomain).join(", ")})`;
  }
}
