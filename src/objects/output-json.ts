/*
 * Turns the value of an output into JSON and back. A value may be a secret, so no message here shows any part of one.
 */
import "reflect-metadata/lite";
import { instanceToPlain, plainToInstance } from "class-transformer";
import { EveError, describeValue, quote } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
import type { Json } from "../terms/encode.js";
import { MAX_NESTING, withoutNegativeZero, type Fact } from "../terms/term.js";

export type ValueClass = new (...args: never[]) => unknown;

/** The most characters in the JSON text of one value. */
const MAX_VALUE_LENGTH = 1_000_000;

const TOO_LARGE = `is longer than ${MAX_VALUE_LENGTH} characters as JSON. Store it elsewhere, and provide its address`;
const TOO_DEEP = `is nested more than ${MAX_NESTING} levels deep, or contains itself`;

function cannotStore(fact: Fact, problem: string): EveError {
  return new EveError("invalid-output", `The value of ${String(fact)} cannot be stored: it ${problem}.`);
}

export function toJson(value: unknown, fact: Fact): Json {
  return new JsonCopier(fact, { takesDates: false }).copyWhole(value);
}

export function fromJson(json: Json): unknown {
  return typeof json === "object" ? JSON.parse(JSON.stringify(json)) : json;
}

/** It is revived at once, so that a loss shows in the step that made the value, and not in the one that reads it. */
export function instanceToJson(value: unknown, fact: Fact, Class: ValueClass): Json {
  if (!(value instanceof Class)) throw cannotStore(fact, `is no instance of ${quote(Class.name)}`);
  const plain = transform(fact, () => instanceToPlain(value));
  const json = new JsonCopier(fact, { takesDates: true }).copyWhole(plain);
  const revived = transform(fact, () => instanceFromJson(json, Class));
  const lost = partOfOtherClass(value, revived);
  if (!lost) return json;
  throw cannotStore(fact, `holds ${describeValue(lost)}, which would not be revived as one. Give its field a @Type`);
}

export function instanceFromJson(json: Json, Class: ValueClass): unknown {
  return plainToInstance(Class, fromJson(json));
}

/** What a user's constructor or `@Transform` throws may quote the value, so it is not passed on. */
function transform(fact: Fact, conversion: () => unknown): unknown {
  try {
    return conversion();
  } catch {
    throw cannotStore(fact, "contains itself, or a constructor or a @Transform of its classes threw");
  }
}

/** The first object in `original` whose place in `revived` is taken by something of another class. */
function partOfOtherClass(original: unknown, revived: unknown): object | undefined {
  if (typeof original !== "object" || original === null || revived === undefined) return undefined;
  if (isPlainObject(original) && !isPlainObject(revived)) return undefined;
  const isInstance = !isPlainObject(original) && !Array.isArray(original);
  if (isInstance && !(revived instanceof original.constructor)) return original;
  for (const [key, part] of Object.entries(original)) {
    const lost = partOfOtherClass(part, Reflect.get(Object(revived) as object, key));
    if (lost) return lost;
  }
  return undefined;
}

/** Makes a frozen copy, and refuses whatever `JSON.stringify` would change in silence. */
class JsonCopier {
  /** It never exceeds the length of the text, and ends the copying of a huge value early. */
  #leastLength = 0;

  constructor(
    private readonly fact: Fact,
    private readonly options: { readonly takesDates: boolean },
  ) {}

  copyWhole(value: unknown): Json {
    const json = this.#copy(value, 0);
    if (JSON.stringify(json).length > MAX_VALUE_LENGTH) throw cannotStore(this.fact, TOO_LARGE);
    return json;
  }

  #copy(value: unknown, depth: number): Json {
    if (depth > MAX_NESTING) throw cannotStore(this.fact, TOO_DEEP);
    this.#count(typeof value === "string" ? value.length + 1 : 1);

    if (value === null || typeof value === "string" || typeof value === "boolean") return value;
    if (typeof value === "number" && Number.isFinite(value)) return withoutNegativeZero(value);
    if (Array.isArray(value)) return Object.freeze(Array.from(value, (item) => this.#copy(item, depth + 1)));
    if (isPlainObject(value)) return this.#copyRecord(value, depth);
    if (this.options.takesDates && value instanceof Date) return this.#copy(value.toJSON(), depth);
    throw cannotStore(this.fact, `${depth === 0 ? "is" : "holds"} ${describeNonJson(value)}`);
  }

  /** A field that is `undefined` is left out, which no reader can tell. */
  #copyRecord(record: Record<string, unknown>, depth: number): Json {
    const entries: [string, Json][] = [];
    for (const [key, part] of Object.entries(record)) {
      if (part === undefined) continue;
      this.#count(key.length);
      entries.push([key, this.#copy(part, depth + 1)]);
    }
    return Object.freeze(Object.fromEntries(entries));
  }

  #count(characters: number): void {
    this.#leastLength += characters;
    if (this.#leastLength > MAX_VALUE_LENGTH) throw cannotStore(this.fact, TOO_LARGE);
  }
}

function describeNonJson(value: unknown): string {
  if (value === undefined) return "undefined. Use null";
  if (typeof value === "number") return "a number that is not finite";
  if (value instanceof Promise) return "a promise. Await it first";
  if (typeof value !== "object") return `a ${typeof value}, which JSON lacks`;
  const className = quote(value?.constructor?.name ?? "");
  return `an instance of ${className}. Use plain data, or declare a class with output(name, { type })`;
}
