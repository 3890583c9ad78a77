import { EveError, describeValue } from "../support/errors.js";
import { isPlainObject, mapValues } from "../support/plain-object.js";
import { compound, evevar } from "./construct.js";
import { MAX_NESTING, withoutNegativeZero, type Term } from "./term.js";

/** The keys that mark an object as something other than a plain record. */
const TAGS = ["$fact", "$variable", "$record"];

/** The reverse of `termToJson`. `where` names the place in the document, for errors. */
export function termFromJson(json: unknown, where: string, depth = 0): Term {
  // The arguments of a fact may each nest to the limit, so the fact itself is one level more.
  if (depth > MAX_NESTING + 1) {
    throw new EveError("too-large", `${where} is nested more than ${MAX_NESTING} levels deep.`);
  }
  if (typeof json === "string" || typeof json === "boolean") return json;
  if (typeof json === "number" && Number.isFinite(json)) return withoutNegativeZero(json);

  const readPart = (part: unknown) => termFromJson(part, where, depth + 1);
  if (Array.isArray(json)) return Array.from(json, readPart);
  if (!isPlainObject(json)) {
    throw new EveError("invalid-json", `${where} holds ${describeValue(json)}, which is not a term.`);
  }

  const { $fact, args, $variable, $record } = json;
  if (typeof $fact === "string" && Array.isArray(args)) return compound($fact, Array.from(args, readPart));
  if (typeof $variable === "string" && $variable !== "") return evevar($variable);
  if (isPlainObject($record)) return mapValues($record, readPart);

  refuseMalformedTag(json, where);
  return mapValues(json, readPart);
}

function refuseMalformedTag(json: object, where: string): void {
  const tag = TAGS.find((key) => Object.hasOwn(json, key));
  if (tag === undefined) return;
  const shapes = `{ "$fact": name, "args": [...] }, { "$variable": name } or { "$record": {...} }`;
  throw new EveError("invalid-json", `${where} holds a malformed "${tag}". Write ${shapes}.`);
}
