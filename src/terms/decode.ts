import { compound, evevar } from "./construct.js";
import { EveError, describeValue } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
import { MAX_NESTING, type Term } from "./term.js";

const MARKS = ["$fact", "$variable", "$record"];

/** The reverse of `termToJson`. `where` names the place in the document, for errors. */
export function termFromJson(json: unknown, where: string, depth = 0): Term {
  // The arguments of a fact may each nest to the limit, so the fact itself is one level more.
  if (depth > MAX_NESTING + 1)
    throw new EveError("too-large", `${where} is nested more than ${MAX_NESTING} levels deep.`);
  if (typeof json === "string" || typeof json === "boolean") return json;
  if (typeof json === "number" && Number.isFinite(json)) return json + 0;
  const read = (part: unknown) => termFromJson(part, where, depth + 1);
  if (Array.isArray(json)) return Array.from(json, read);
  if (!isPlainObject(json))
    throw new EveError("invalid-json", `${where} holds ${describeValue(json)}, which is not a term.`);
  if (typeof json.$fact === "string" && Array.isArray(json.args))
    return compound(json.$fact, Array.from(json.args, read));
  if (typeof json.$variable === "string" && json.$variable !== "") return evevar(json.$variable);
  const record = isPlainObject(json.$record) ? json.$record : json;
  const mark = record === json && MARKS.find((key) => Object.hasOwn(json, key));
  if (mark) {
    const shapes = `{ "$fact": name, "args": [...] }, { "$variable": name } or { "$record": {...} }`;
    throw new EveError("invalid-json", `${where} holds a malformed "${mark}". Write ${shapes}.`);
  }
  return Object.fromEntries(Object.entries(record).map(([key, part]) => [key, read(part)]));
}
