import { quote } from "../../terms/errors.js";
import { readQuoted } from "../../terms/parse.js";
import { mistake, type Place, type Source } from "../../terms/source.js";

/* The words of every Prolog-like text: logic programs, agent programs and action descriptions. */

export interface Token extends Place {
  /** A `"word"` is a bare name, which may be an operator or a keyword. A `"name"` was quoted, and never is. */
  readonly kind: "word" | "name" | "variable" | "number" | "symbol" | "end";
  readonly text: string;
  /** The offset just after it. */
  readonly end: number;
}

/** The last of the spaces is the mark that DOS editors leave at the end of a file. */
// eslint-disable-next-line no-control-regex
const SPACE = /[\s\u0085\u200b\u200e\u200f\u2060\x1a]+|%[^\r\n]*/y;
const NUMBER = /\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const WORD = /[\p{L}_][\p{L}\p{M}\p{N}_]*/uy;
const VARIABLE = /^[\p{Lu}\p{Lt}_]/u;
const SYMBOL =
  /#\\=|#=<|#>=|#<=|#[=<>]|=:=|=\\=|\\==|\\[=+]|:[-=]|\?-|->|=[<=>]|[<>!]=|<>|\/\/|\.\.|[-+*/=<>!()[\]{},;|:.¬]/y;
/** What word processors put in place of a plain character. */
const LOOKALIKES: Readonly<Record<string, string>> = { "−": "-", "–": "-", "‐": "-", "≤": "=<", "≥": ">=", "≠": "\\=" };

const MAX_TOKENS = 8_000_000;

export class Tokens {
  /** The token that is next to be taken. */
  current: Token;
  /** The offset just after the token that was taken last. */
  taken = 0;
  #count = 0;

  constructor(readonly source: Source) {
    this.current = this.#read(0);
  }

  take(): Token {
    const token = this.current;
    this.current = this.#read((this.taken = token.end));
    return token;
  }

  /** Whether the next token is this symbol or bare word. */
  sees(text: string): boolean {
    const { kind } = this.current;
    return (kind === "symbol" || kind === "word") && this.current.text === text;
  }

  accept(text: string): boolean {
    const seen = this.sees(text);
    if (seen) this.take();
    return seen;
  }

  expect(text: string, remedy = ""): void {
    if (!this.accept(text)) throw this.unexpected(`"${text}"`, remedy);
  }

  unexpected(wanted: string, remedy = ""): Error {
    const { kind, text, source } = this.current;
    const cause = `Expected ${wanted}, but found ${kind === "end" ? "the end of the text" : quote(text)}. ${remedy}`;
    return mistake(kind === "end" ? { source, offset: this.taken } : this.current, cause.trimEnd());
  }

  #read(offset: number): Token {
    const { source } = this;
    offset = this.#skip(offset);
    const token = (kind: Token["kind"], text: string, end = offset + text.length): Token => ({
      source,
      offset,
      kind,
      text,
      end,
    });
    const fail = (cause: string) => mistake({ source, offset }, cause);
    if (offset >= source.text.length) return token("end", "");
    if (++this.#count > MAX_TOKENS)
      throw mistake({ source, offset }, `A text has at most ${MAX_TOKENS} words and signs.`, "too-large");
    const character = String.fromCodePoint(source.text.codePointAt(offset)!);
    if (character === "'" || character === '"') {
      const { name, end } = readQuoted(source, offset, true);
      return token("name", name, end);
    }
    const symbol = this.#match(SYMBOL, offset);
    if (symbol) return token("symbol", symbol);
    const word = this.#match(WORD, offset);
    if (word) return token(VARIABLE.test(word) ? "variable" : "word", word.normalize(), offset + word.length);
    const digits = this.#match(NUMBER, offset);
    if (digits && Math.abs(Number(digits)) > Number.MAX_SAFE_INTEGER)
      throw fail("This number is beyond 2^53, where numbers are no longer exact.");
    if (digits) return token("number", digits);
    if (Object.hasOwn(LOOKALIKES, character)) return token("symbol", LOOKALIKES[character]!, offset + 1);
    const remedy = /[‘’“”`´]/.test(character) ? "Use a straight quotation mark." : "Put a name that has it in quotes.";
    throw fail(`The character ${quote(character)} means nothing here. ${remedy}`);
  }

  #skip(offset: number): number {
    const { source } = this;
    for (;;) {
      if (source.text.startsWith("/*", offset)) {
        const end = source.text.indexOf("*/", offset + 2);
        if (end < 0) throw mistake({ source, offset }, 'This comment is never closed. End it with "*/".');
        offset = end + 2;
      } else {
        const space = this.#match(SPACE, offset);
        if (!space) return offset;
        offset += space.length;
      }
    }
  }

  #match(pattern: RegExp, offset: number): string | undefined {
    pattern.lastIndex = offset;
    return pattern.test(this.source.text) ? this.source.text.slice(offset, pattern.lastIndex) : undefined;
  }
}
