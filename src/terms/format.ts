import { printable } from "../support/errors.js";
import { isFact, isList, isVariable, sortedKeys, type Term } from "./term.js";

const BARE_NAME = /^[a-z]\w*(?:-\w+)*$/;
const BARE_VARIABLE = /^(?:[A-Z]|_\w)\w*$/;

function formatName(name: string): string {
  return BARE_NAME.test(name) && name !== "true" && name !== "false" ? name : quoteName(name);
}

export function quoteName(name: string): string {
  return `'${printable(name.replace(/['\\]/g, "\\$&"))}'`;
}

/**
 * The text of any term, which {@link parseTerm} reads back. For a fact it equals `String(fact)`.
 *
 * @example
 * ```ts
 * formatTerm(["a", "New York", { x: 1 }]); // [a, 'New York', {x: 1}]
 * ```
 */
export function formatTerm(term: Term): string {
  if (typeof term === "string") return formatName(term);
  if (typeof term !== "object") return String(term);
  if (isFact(term)) return `${formatName(term.name)}(${formatTerms(term.args)})`;
  if (isVariable(term)) return BARE_VARIABLE.test(term.name) ? term.name : `?${formatName(term.name)}`;
  if (isList(term)) return `[${formatTerms(term)}]`;
  return `{${sortedKeys(term)
    .map((key) => `${formatName(key)}: ${formatTerm(term[key]!)}`)
    .join(", ")}}`;
}

export function formatTerms(terms: readonly Term[]): string {
  let text = "";
  for (let index = 0; index < terms.length; index++) text += (index > 0 ? ", " : "") + formatTerm(terms[index]!);
  return text;
}

/** A `Map` key that is equal for equal ground terms, and for no others. */
export type TermKey = string | number | boolean;

export function keyOf(term: Term): TermKey {
  // Strings are their own keys, so the keys of structures start with a character that is escaped in theirs.
  if (typeof term === "object") return `\0${formatTerm(term)}`;
  return typeof term === "string" && term.charCodeAt(0) === 0 ? `\0${term}` : term;
}
