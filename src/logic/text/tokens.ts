import { quote } from "../../support/errors.js";
import { readQuoted } from "../../terms/parse.js";
import { mistake, type Place, type Source } from "../../support/source.js";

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

/** How a language other than Prolog is written. */
export interface Spelling {
  /** Words that may be in any letter case, outside the brackets of a term. */
  readonly keywords: ReadonlySet<string>;
  /** What opens a comment, and what closes it. */
  readonly comments?: readonly (readonly [open: string, close: string])[];
}

/** There, a name may have hyphens in it, as in PDDL. */
const HYPHENATED = /(?:-[\p{L}\p{N}][\p{L}\p{M}\p{N}_]*)+/uy;

const MAX_TOKENS = 8_000_000;

export class Tokens {
  /** The token that is next to be taken. */
  current: Token;
  /** The offset just after the token that was taken last. */
  taken = 0;
  #count = 0;

  /** For each open round bracket, whether it holds arguments. */
  readonly #brackets: boolean[] = [];
  readonly #comments: NonNullable<Spelling["comments"]>;
  #following: Token | undefined;

  constructor(
    readonly source: Source,
    private readonly spelling?: Spelling,
  ) {
    this.#comments = [["/*", "*/"], ...(spelling?.comments ?? [])];
    this.current = this.#read(0);
  }

  take(): Token {
    const token = this.current;
    this.current = this.peek();
    [this.#following, this.taken] = [undefined, token.end];
    return token;
  }

  /** The token after the current one. */
  peek(): Token {
    return (this.#following ??= this.#read(this.current.end));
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
    if (symbol === "(")
      this.#brackets.push(
        this.#brackets.at(-1) === true ||
          (this.current?.end === offset &&
            !this.spelling?.keywords.has(this.current.text) &&
            this.current.kind !== "symbol"),
      );
    else if (symbol === ")") this.#brackets.pop();
    if (symbol) return token("symbol", symbol);
    let word = this.#match(WORD, offset);
    if (word) {
      const lower = word.toLowerCase();
      if (
        this.spelling?.keywords.has(lower) &&
        this.#brackets.at(-1) !== true &&
        !(word === lower && this.#match(HYPHENATED, offset + word.length))
      )
        return token("word", lower, offset + word.length);
      const kind = VARIABLE.test(word) ? "variable" : "word";
      if (this.spelling && kind === "word") word += this.#match(HYPHENATED, offset + word.length) ?? "";
      return token(kind, word.normalize(), offset + word.length);
    }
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
      const [open, close] = this.#comments.find(([opening]) => source.text.startsWith(opening, offset)) ?? [];
      if (open && close) {
        const end = source.text.indexOf(close, offset + open.length);
        if (end < 0) throw mistake({ source, offset }, `This comment is never closed. End it with "${close}".`);
        offset = end + close.length;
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
