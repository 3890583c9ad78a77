import { EveError, describeValue } from "../../terms/errors.js";
import { isPlainObject } from "../../terms/term.js";

/* Checks of stored JSON. `where` is the path to the value, such as `steps[2].roles`. */

export function malformed(where: string, wanted: string, found: unknown): EveError {
  const actual = found === undefined ? "missing" : describeValue(found);
  return new EveError("invalid-json", `In the stored plan, ${where} must be ${wanted}, but is ${actual}.`);
}

export function objectAt(json: unknown, where: string): Record<string, unknown> {
  if (isPlainObject(json)) return json;
  throw malformed(where, "an object", json);
}

export function listAt(json: unknown, where: string): unknown[] {
  if (Array.isArray(json)) return Array.from(json as unknown[]);
  throw malformed(where, "a list", json);
}

export function nameAt(json: unknown, where: string): string {
  if (typeof json === "string" && json !== "") return json;
  throw malformed(where, "a name", json);
}
