import { compound, evevar } from "./construct.js";
import { EveError, describeValue } from "./errors.js";
import { MAX_NESTING, isPlainObject, type Term } from "./term.js";

/** The reverse of `termToJson`. `where` names the place in the document, for errors. */
export function termFromJson(json: unknown, where: string, depth = 0): Term {
  if (depth > MAX_NESTING) throw new EveError("too-large", `${where} is nested more than ${MAX_NESTING} levels deep.`);
  if (typeof json === "string" || typeof json === "boolean" || Number.isFinite(json)) return json as Term;
  const read = (part: unknown) => termFromJson(part, where, depth + 1);
  if (Array.isArray(json)) return json.map(read);
  if (!isPlainObject(json))
    throw new EveError("invalid-json", `${where} holds ${describeValue(json)}, which is not a term.`);
  if (typeof json.$fact === "string" && Array.isArray(json.args)) return compound(json.$fact, json.args.map(read));
  if (typeof json.$variable === "string") return evevar(json.$variable);
  const record = isPlainObject(json.$record) ? json.$record : json;
  return Object.fromEntries(Object.entries(record).map(([key, part]) => [key, read(part)]));
}
