import { quote } from "../../support/errors.js";
import { mistake, type Place } from "../../support/source.js";

/** A name, a variable, a keyword or a number, in lower case. */
export interface Word extends Place {
  readonly text: string;
  readonly items: undefined;
  /** The offset just after it. */
  readonly end: number;
}

/** What stands between two brackets. */
export interface List extends Place {
  readonly text: undefined;
  readonly items: readonly Expression[];
  /** The offset just after the closing bracket. */
  readonly end: number;
}

export type Expression = Word | List;

/** The word that a list begins with. */
export function headOf(expression: Expression | undefined): string | undefined {
  return expression?.items?.[0]?.text;
}

/** Names an expression in a message. */
export function describe(expression: Expression): string {
  if (!expression.items) return quote(expression.text);
  const head = headOf(expression);
  if (head === undefined) return expression.items.length === 0 ? '"()"' : '"((...) ...)"';
  return quote(`(${head}${expression.items.length > 1 ? " ..." : ""})`);
}

/** The item at `index`, which must be there. */
export function itemAt(list: List, index: number, wanted: string): Expression {
  const item = list.items[index];
  if (item) return item;
  throw mistake({ source: list.source, offset: list.end - 1 }, `Expected ${wanted} before this ")".`);
}

export function expectWord(expression: Expression, wanted: string): Word {
  if (!expression.items) return expression;
  throw mistake(expression, `Expected ${wanted}, but found ${describe(expression)}.`);
}

export function expectBrackets(expression: Expression, wanted: string): List {
  if (expression.items) return expression;
  throw mistake(expression, `Expected ${wanted} in brackets, but found ${describe(expression)}.`);
}

/** The items after the head, one for each description in `wanted`. */
export function operands<const Wanted extends readonly string[]>(
  list: List,
  wanted: Wanted,
  remedy = "Join several with (and ...), or check the brackets.",
): { [Index in keyof Wanted]: Expression } {
  const extra = list.items[wanted.length + 1];
  if (extra) {
    const problem = `${describe(list)} takes ${wanted.join(" and ")}, so ${describe(extra)} is one too many.`;
    throw mistake(extra, `${problem} ${remedy}`);
  }
  return wanted.map((what, index) => itemAt(list, index + 1, what)) as { [Index in keyof Wanted]: Expression };
}

/** Punctuation that is likelier a slip than part of a name. */
const STRAY_CHARACTER = /[,:"`[\]{}\u2018-\u201f]/;

export function strayCharacterIn(name: string): string | undefined {
  return STRAY_CHARACTER.exec(name)?.[0];
}

/** Checks a name where it is declared. */
export function expectNewName(expression: Expression, wanted: string, isVariable = false): Word {
  const word = expectWord(expression, wanted);
  const { text } = word;
  if (text.startsWith("?") !== isVariable || text === "?" || text === "-" || text.startsWith(":")) {
    const remedy = isVariable && /^\p{L}/u.test(text) ? ` Did you mean ${quote(`?${text}`)}?` : "";
    throw mistake(word, `Expected ${wanted}, but found ${quote(text)}.${remedy}`);
  }
  const stray = strayCharacterIn(text);
  if (stray === undefined) return word;
  throw mistake(word, `The name ${quote(text)} cannot hold ${quote(stray)}. Only spaces separate names.`);
}
