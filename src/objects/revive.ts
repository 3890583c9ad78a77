import "reflect-metadata/lite";
import { plainToClassFromExist } from "class-transformer";
import { EveError } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
import { termFromJson } from "../terms/decode.js";
import { MAX_NESTING, type Term } from "../terms/term.js";

/* The edge at which stored data becomes objects of the user's own classes. class-transformer is too slow for more. */

/** Applies the `@Transform` rules of an instance's class to the given roles, which the caller has checked and set. */
export function reviveRoles(instance: object, roles: Readonly<Record<string, Term>>): void {
  // class-transformer would take a nested term apart.
  const simple = Object.fromEntries(Object.entries(roles).filter(([, value]) => typeof value !== "object"));
  // Under `@Expose` it would also call the rule of each field that is absent here, with `undefined`.
  plainToClassFromExist(instance, simple, { ignoreDecorators: true });
}

/** Turns fields that went through JSON back into facts, and into the classes that `@Type` names. */
export function reviveFields(owner: object, stored: Record<string, unknown>): Record<string, unknown> {
  const placeholders = new Placeholders();
  // No stored field may hide a member that every object has.
  const entries = Object.entries(stored).filter(([key]) => !(key in Object.prototype));
  const fields = Object.fromEntries(entries.map(([key, value]) => [key, placeholders.protect(value, 1)]));
  const blank = Object.create(Object.getPrototypeOf(owner) as object) as object;
  const revived = placeholders.restore(plainToClassFromExist(blank, fields));
  return { ...(revived as object) };
}

/**
 * class-transformer takes terms apart, and drops or chokes on keys such as `constructor`. So such values are replaced
 * by symbols, which it leaves alone, and put back afterwards.
 */
class Placeholders {
  readonly #values = new Map<symbol, () => unknown>();

  protect(value: unknown, depth: number): unknown {
    if (depth > MAX_NESTING)
      throw new EveError("too-large", `A stored state nests at most ${MAX_NESTING} levels deep.`);
    if (Array.isArray(value)) return value.map((item) => this.protect(item, depth + 1));
    if (typeof value !== "object" || value === null || value instanceof Date) return value;
    if (!isPlainObject(value)) return this.#placeholderFor(() => value);
    const isTerm = "$fact" in value || "$variable" in value;
    if (isTerm) return this.#placeholderFor(() => termFromJson(value, "The stored state"));

    const entries = Object.entries(value).map(([key, part]) => [key, this.protect(part, depth + 1)]);
    const copy: unknown = Object.fromEntries(entries);
    const hasReservedKey = Object.keys(value).some((key) => key in Object.prototype);
    return hasReservedKey ? this.#placeholderFor(() => this.restore(copy)) : copy;
  }

  /** It changes objects in place. */
  restore(value: unknown): unknown {
    if (typeof value === "symbol") return this.#values.has(value) ? this.#values.get(value)!() : value;
    if (value instanceof Map) {
      for (const [key, part] of value) value.set(key, this.restore(part));
    } else if (typeof value === "object" && value !== null) {
      for (const [key, part] of Object.entries(value)) Reflect.set(value, key, this.restore(part));
    }
    return value;
  }

  #placeholderFor(makeValue: () => unknown): symbol {
    const placeholder = Symbol();
    this.#values.set(placeholder, makeValue);
    return placeholder;
  }
}
