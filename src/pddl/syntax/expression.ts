import { quote } from "../../support/errors.js";
import { sourceError, type SourcePlace, type SourceError } from "../../support/source.js";

/*
 * The tree that the parser makes, and the checks that take it apart. Words and lists have the same fields, so
 * `expression.items` tells them apart, and `expression.text === "and"` can be asked of either.
 *
 * A parameter called `wanted` says in words what should stand at a place, for a message such as "Expected a type".
 */

/** A name, a variable, a keyword or a number, in lower case. */
export interface Word extends SourcePlace {
  readonly text: string;
  readonly items: undefined;
  /** The offset just after it. */
  readonly end: number;
}

/** What stands between two brackets. */
export interface List extends SourcePlace {
  readonly text: undefined;
  readonly items: readonly SExpression[];
  /** The offset just after the closing bracket. */
  readonly end: number;
}

export type SExpression = Word | List;

/** The word that a list begins with. */
export function headOf(expression: SExpression | undefined): string | undefined {
  return expression?.items?.[0]?.text;
}

export function closingBracketOf({ source, end }: List): SourcePlace {
  return { source, offset: end - 1 };
}

export function lineOf({ source, offset }: SourcePlace): number {
  return source.position(offset).line;
}

/** Names an expression in a message. */
export function describe(expression: SExpression): string {
  if (!expression.items) return quote(expression.text);
  if (expression.items.length === 0) return '"()"';

  const head = headOf(expression);
  if (head === undefined) return '"((...) ...)"';
  return quote(expression.items.length > 1 ? `(${head} ...)` : `(${head})`);
}

/** The item at `index`, which must be there. */
export function itemAt(list: List, index: number, wanted: string): SExpression {
  const item = list.items[index];
  if (item) return item;
  throw sourceError(closingBracketOf(list), `Expected ${wanted} before this ")".`);
}

export function expectWord(expression: SExpression, wanted: string): Word {
  if (!expression.items) return expression;
  throw sourceError(expression, `Expected ${wanted}, but found ${describe(expression)}.`);
}

export function expectBrackets(expression: SExpression, wanted: string): List {
  if (expression.items) return expression;
  throw sourceError(expression, `Expected ${wanted} in brackets, but found ${describe(expression)}.`);
}

type Operands<Wanted> = { [Index in keyof Wanted]: SExpression };

/** The items after the head, of which there must be one for each description in `wanted`. */
export function operands<const Wanted extends readonly string[]>(
  list: List,
  wanted: Wanted,
  remedyForSurplus = "Join several with (and ...), or check the brackets.",
): Operands<Wanted> {
  const surplus = list.items[wanted.length + 1];
  if (surplus) {
    const problem = `${describe(list)} takes ${wanted.join(" and ")}, so ${describe(surplus)} is one too many.`;
    throw sourceError(surplus, `${problem} ${remedyForSurplus}`);
  }
  return wanted.map((description, index) => itemAt(list, index + 1, description)) as Operands<Wanted>;
}

/** The one name after the head, as in `(domain blocks)`. */
export function soleNameIn(list: List): Word {
  const [name] = operands(list, ["a name"], "A name has no spaces.");
  return expectWord(name, "a name");
}

/** Punctuation that is likelier a slip than part of a name. */
const STRAY_CHARACTER = /[,:"`[\]{}\u2018-\u201f]/;

export function strayCharacterIn(name: string): string | undefined {
  return STRAY_CHARACTER.exec(name)?.[0];
}

/** Checks the name of a type, an object, a predicate, a function or an action, at the place that declares it. */
export function expectNewName(expression: SExpression, wanted: string): Word {
  const word = expectWord(expression, wanted);
  const { text } = word;
  if (text.startsWith("?") || text.startsWith(":") || text === "-") throw unexpectedWord(word, wanted);
  refuseStrayCharacter(word);
  return word;
}

/** Checks a variable at the place that declares it. */
export function expectNewVariable(expression: SExpression, wanted: string): Word {
  const word = expectWord(expression, wanted);
  const { text } = word;
  if (!text.startsWith("?") || text === "?") {
    const beginsWithLetter = /^\p{L}/u.test(text);
    const remedy = beginsWithLetter ? ` Did you mean ${quote(`?${text}`)}?` : "";
    throw unexpectedWord(word, wanted, remedy);
  }
  refuseStrayCharacter(word);
  return word;
}

/** The name of a variable without its question mark. */
export function bareNameOf(variable: Word): string {
  return variable.text.slice(1);
}

function unexpectedWord(word: Word, wanted: string, remedy = ""): SourceError {
  return sourceError(word, `Expected ${wanted}, but found ${quote(word.text)}.${remedy}`);
}

function refuseStrayCharacter(word: Word): void {
  const stray = strayCharacterIn(word.text);
  if (stray === undefined) return;
  throw sourceError(word, `The name ${quote(word.text)} cannot hold ${quote(stray)}. Only spaces separate names.`);
}
