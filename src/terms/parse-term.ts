/*
 * Reads the text that format.ts writes, by recursive descent:
 *
 *     term = number | true | false | name | variable | name(term, ...) | [term, ...] | {key: term, ...}
 */
import { EveError, describeValue } from "../support/errors.js";
import { Source, SourceError } from "../support/source.js";
import { compound, evevar, freshVariable } from "./construct.js";
import { MAX_NESTING, withoutNegativeZero, type Term } from "./term.js";

const SPACE = /\s*/y;
const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const NAME = /[a-z]\w*(?:-\w+)*/y;
const VARIABLE = /[A-Z_]\w*/y;
/** What follows the backslash in an escape such as `\u00e9`. */
const UNICODE_ESCAPE = /^u[\da-f]{4}/i;
const UNICODE_ESCAPE_LENGTH = "u0000".length;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", "\\": "\\", "'": "'", '"': '"' };

/**
 * Reads the text form of a term. `X` and `?x` are variables, and each `_` is a new one.
 *
 * @example
 * ```ts
 * parseTerm("at(truck-1, 'New York', [1, 2], {fuel: X})");
 * ```
 */
export function parseTerm(text: string): Term {
  if (typeof text !== "string") {
    throw new EveError("invalid-argument", `parseTerm reads a string, not ${describeValue(text)}.`);
  }
  return new TermParser(new Source("term", text)).readWholeText();
}

interface QuotedName {
  readonly name: string;
  /** The offset just after the closing quotation mark. */
  readonly end: number;
}

/**
 * Reads the name whose opening quotation mark is at `start`. In a file, a name ends with its line, so that a missing
 * mark is reported where it is missing, and a doubled mark stands for one.
 */
export function readQuoted(source: Source, start: number, inFile = false): QuotedName {
  const { text } = source;
  const mark = text[start];
  let name = "";
  let offset = start + 1;

  while (offset < text.length) {
    const character = text[offset]!;
    if (inFile && (character === "\n" || character === "\r")) break;

    if (character === mark) {
      const isDoubled = inFile && text[offset + 1] === mark;
      if (!isDoubled) return { name, end: offset + 1 };
      name += mark;
      offset += 2;
    } else if (character === "\\") {
      const escape = readEscape(source, offset);
      name += escape.character;
      offset = escape.end;
    } else {
      name += character;
      offset++;
    }
  }
  throw new SourceError(source, start, "This quotation mark is never closed.");
}

/** Reads the escape whose backslash is at `start`. */
function readEscape(source: Source, start: number): { character: string; end: number } {
  const afterBackslash = start + 1;
  const following = source.text.slice(afterBackslash, afterBackslash + UNICODE_ESCAPE_LENGTH);
  if (UNICODE_ESCAPE.test(following)) {
    const code = parseInt(following.slice(1), 16);
    return { character: String.fromCharCode(code), end: afterBackslash + UNICODE_ESCAPE_LENGTH };
  }

  const letter = following.charAt(0);
  if (Object.hasOwn(ESCAPES, letter)) return { character: ESCAPES[letter]!, end: afterBackslash + 1 };
  throw new SourceError(source, start, "Unknown escape. Write a backslash twice.");
}

class TermParser {
  #offset = 0;

  constructor(private readonly source: Source) {}

  readWholeText(): Term {
    const term = this.#readTerm(0);
    if (this.#peek() !== undefined) this.#fail("Expected the end of the text after one term.");
    return term;
  }

  #readTerm(depth: number): Term {
    // The arguments of a fact may each nest to the limit, so the fact itself is one level more.
    if (depth > MAX_NESTING + 1) {
      throw new SourceError(this.source, this.#offset, `Terms nest at most ${MAX_NESTING} levels deep.`, "too-large");
    }
    if (this.#accept("[")) return this.#readTermsUntil("]", depth + 1);
    if (this.#accept("{")) return this.#readRecord(depth + 1);
    return this.#readVariable() ?? this.#readNumber() ?? this.#readNamedTerm(depth);
  }

  #readVariable(): Term | undefined {
    if (this.#accept("?")) {
      const name = this.#match(VARIABLE) ?? this.#readName();
      if (!name) this.#fail("Expected a name.");
      return evevar(name);
    }

    const name = this.#match(VARIABLE);
    if (name === undefined) return undefined;
    return name === "_" ? freshVariable("_") : evevar(name);
  }

  #readNumber(): number | undefined {
    const digits = this.#match(NUMBER);
    if (digits === undefined) return undefined;

    const value = Number(digits);
    if (!Number.isFinite(value)) this.#fail("This number is too large.");
    return withoutNegativeZero(value);
  }

  /** A fact, a boolean or a string. */
  #readNamedTerm(depth: number): Term {
    const isQuoted = this.#isAtQuotationMark();
    const name = this.#readName();
    if (name === undefined) this.#fail("Expected a name, a number, a variable, a list or a record.");

    if (this.#accept("(")) return compound(name, this.#readTermsUntil(")", depth + 1));
    if (isQuoted) return name;
    if (name === "true") return true;
    if (name === "false") return false;
    return name;
  }

  #readTermsUntil(closer: string, depth: number): Term[] {
    const terms: Term[] = [];
    this.#readItemsUntil(closer, () => {
      terms.push(this.#readTerm(depth));
    });
    return terms;
  }

  #readRecord(depth: number): Term {
    const entries = new Map<string, Term>();
    this.#readItemsUntil("}", () => {
      const key = this.#readName() ?? this.#match(VARIABLE);
      if (key === undefined) this.#fail("Expected a key.");
      if (entries.has(key)) this.#fail("The record has this key already.");
      if (!this.#accept(":")) this.#fail('Expected ":" after the key.');
      entries.set(key, this.#readTerm(depth));
    });
    return Object.fromEntries(entries);
  }

  /** Reads any number of items with commas between them, and then the closing bracket. */
  #readItemsUntil(closer: string, readItem: () => void): void {
    if (this.#accept(closer)) return;
    readItem();
    while (this.#accept(",")) readItem();
    if (!this.#accept(closer)) this.#fail(`Expected "," or "${closer}".`);
  }

  #readName(): string | undefined {
    if (!this.#isAtQuotationMark()) return this.#match(NAME);
    const { name, end } = readQuoted(this.source, this.#offset);
    this.#offset = end;
    return name;
  }

  #isAtQuotationMark(): boolean {
    const next = this.#peek();
    return next === "'" || next === '"';
  }

  #skipSpace(): void {
    SPACE.lastIndex = this.#offset;
    this.#offset += SPACE.exec(this.source.text)![0].length;
  }

  /** Moves to the next character that is not white space, and returns it. */
  #peek(): string | undefined {
    this.#skipSpace();
    return this.source.text[this.#offset];
  }

  /** Moves past the character if it comes next, and says whether it did. */
  #accept(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#offset++;
    return true;
  }

  /** Moves past the next token if it fits a sticky pattern, and returns it. */
  #match(pattern: RegExp): string | undefined {
    this.#skipSpace();
    pattern.lastIndex = this.#offset;
    const token = pattern.exec(this.source.text)?.[0];
    if (token !== undefined) this.#offset += token.length;
    return token;
  }

  #fail(cause: string): never {
    throw new SourceError(this.source, this.#offset, cause);
  }
}
