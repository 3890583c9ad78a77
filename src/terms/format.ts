/* Writes terms as text. Different ground terms have different texts, so the text also serves as a key. */
import { printable } from "../support/errors.js";
import { isFact, isList, isVariable, sortedKeys, type Term, type TermRecord } from "./term.js";

/** A name that needs no quotation marks. */
const BARE_NAME = /^[a-z]\w*(?:-\w+)*$/;
/** The name of a variable that needs no `?` before it. A lone `_` would be read back as a new variable. */
const BARE_VARIABLE = /^(?:[A-Z]|_\w)\w*$/;

function formatName(name: string): string {
  const isBare = BARE_NAME.test(name) && name !== "true" && name !== "false";
  return isBare ? name : quoteName(name);
}

/** A name in single quotation marks, with a backslash before each such mark or backslash in it. */
export function quoteName(name: string): string {
  const escaped = name.replace(/['\\]/g, "\\$&");
  return `'${printable(escaped)}'`;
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
  return formatRecord(term);
}

function formatRecord(record: TermRecord): string {
  const entries = sortedKeys(record).map((key) => `${formatName(key)}: ${formatTerm(record[key]!)}`);
  return `{${entries.join(", ")}}`;
}

/** The terms with commas between them. The key of every fact is made here, so it builds no list to join. */
export function formatTerms(terms: readonly Term[]): string {
  let text = "";
  for (let index = 0; index < terms.length; index++) {
    const separator = index > 0 ? ", " : "";
    text += separator + formatTerm(terms[index]!);
  }
  return text;
}

/** A `Map` key that is equal for equal ground terms, and for no others. */
export type TermKey = string | number | boolean;

/**
 * A string, a number or a boolean is its own key. The key of any other term is its text after a null character. So that
 * no string has the same key, one that starts with a null character gets a second one.
 */
export function keyOf(term: Term): TermKey {
  if (typeof term === "object") return `\0${formatTerm(term)}`;
  const startsWithNull = typeof term === "string" && term.charCodeAt(0) === 0;
  return startsWithNull ? `\0${term}` : term;
}
