import "reflect-metadata/lite";
import { plainToClassFromExist } from "class-transformer";
import { termFromJson } from "../terms/decode.js";
import { EveError } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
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
  // class-transformer takes terms apart, and drops or chokes on keys such as `constructor`. Those wait under a token.
  const aside = new Map<symbol, () => unknown>();
  const setAside = (finish: () => unknown): symbol => {
    const token = Symbol();
    aside.set(token, finish);
    return token;
  };
  const hide = (value: unknown, depth: number): unknown => {
    if (depth > MAX_NESTING)
      throw new EveError("too-large", `A stored state nests at most ${MAX_NESTING} levels deep.`);
    if (Array.isArray(value)) return value.map((item) => hide(item, depth + 1));
    if (typeof value !== "object" || value === null || value instanceof Date) return value;
    if (!isPlainObject(value)) return setAside(() => value);
    if ("$fact" in value || "$variable" in value) return setAside(() => termFromJson(value, "The stored state"));
    const hidden = Object.fromEntries(Object.entries(value).map(([key, part]) => [key, hide(part, depth + 1)]));
    const odd = Object.keys(value).some((key) => key in Object.prototype);
    return odd ? setAside(() => restore(hidden)) : hidden;
  };
  const restore = (value: unknown): unknown => {
    if (typeof value === "symbol") return aside.has(value) ? aside.get(value)!() : value;
    if (value instanceof Map) value.forEach((part, key) => value.set(key, restore(part)));
    else if (typeof value === "object" && value !== null)
      for (const [key, part] of Object.entries(value)) Reflect.set(value, key, restore(part));
    return value;
  };
  const blank = Object.create(Object.getPrototypeOf(owner) as object) as object;
  // No stored field may hide a member that every object has.
  const entries = Object.entries(stored).filter(([key]) => !(key in Object.prototype));
  const fields = Object.fromEntries(entries.map(([key, value]) => [key, hide(value, 1)]));
  return { ...(restore(plainToClassFromExist(blank, fields)) as object) };
}
