import { isFact, isList, isVariable, type Term } from "./term.js";

/** Any value that JSON can hold. */
export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json };

/** Values, lists and records are stored as themselves. Keys that start with `$` mark the rest. */
export function termToJson(term: Term): Json {
  if (typeof term !== "object") return term;
  if (isFact(term)) return { $fact: term.name, args: term.args.map(termToJson) };
  if (isVariable(term)) return { $variable: term.name };
  if (isList(term)) return term.map(termToJson);
  const record = Object.fromEntries(Object.entries(term).map(([key, part]) => [key, termToJson(part)]));
  return Object.keys(record).some((key) => key.startsWith("$")) ? { $record: record } : record;
}
