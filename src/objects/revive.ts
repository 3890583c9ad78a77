import "reflect-metadata";
import { Expose, plainToClassFromExist } from "class-transformer";
import { termFromJson } from "../terms/decode.js";
import { EveError } from "../terms/errors.js";
import { MAX_NESTING, isPlainObject, type Term } from "../terms/term.js";
import { setField } from "./copy.js";

/* The edge at which stored data becomes objects of the user's own classes. class-transformer is too slow for more. */

const exposed = new WeakMap<object, Set<string>>();

/** Gives a fresh instance its stored role fields, applying the `@Transform` rules of its class. */
export function reviveRoles(instance: object, roles: Readonly<Record<string, Term>>): void {
  const prototype = Object.getPrototypeOf(instance) as object;
  const known = exposed.get(prototype) ?? new Set();
  exposed.set(prototype, known);
  const simple: Record<string, Term> = {};
  for (const [name, value] of Object.entries(roles)) {
    if (!known.has(name)) Expose()(prototype, name);
    known.add(name);
    // class-transformer would take a nested term apart.
    if (typeof value === "object") setField(instance, name, value);
    else simple[name] = value;
  }
  plainToClassFromExist(instance, simple, { excludeExtraneousValues: true, exposeUnsetFields: false });
}

/** Turns fields that went through JSON back into facts, and into the classes that `@Type` names. */
export function reviveFields(owner: object, stored: Record<string, unknown>): Record<string, unknown> {
  // Terms and objects with a `constructor` key are set aside, because class-transformer cannot pass them through.
  const aside = new Map<symbol, unknown>();
  const hide = (value: unknown, depth: number): unknown => {
    if (depth > MAX_NESTING)
      throw new EveError("too-large", `A stored state nests at most ${MAX_NESTING} levels deep.`);
    if (Array.isArray(value)) return value.map((item) => hide(item, depth + 1));
    if (typeof value !== "object" || value === null) return value;
    const isTerm = "$fact" in value || "$variable" in value;
    if (isPlainObject(value) && !isTerm && (depth === 0 || !Object.hasOwn(value, "constructor")))
      return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, hide(part, depth + 1)]));
    const token = Symbol();
    aside.set(token, isTerm ? termFromJson(value, "The stored state") : value);
    return token;
  };
  const restore = (value: unknown): unknown => {
    if (typeof value === "symbol") return aside.get(value) ?? value;
    if (typeof value === "object" && value !== null)
      for (const [key, part] of Object.entries(value)) (value as Record<string, unknown>)[key] = restore(part);
    return value;
  };
  const blank = Object.create(Object.getPrototypeOf(owner) as object) as object;
  return { ...(restore(plainToClassFromExist(blank, hide(stored, 0))) as object) };
}
