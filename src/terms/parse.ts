import { compound, evevar, freshVariable } from "./construct.js";
import { EveError, describeValue } from "../support/errors.js";
import { Source, SourceError } from "../support/source.js";
import { MAX_NESTING, type Term } from "./term.js";

const SPACE = /\s*/y;
const NUMBER = /-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const NAME = /[a-z]\w*(?:-\w+)*/y;
const VARIABLE = /[A-Z_]\w*/y;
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
  if (typeof text !== "string")
    throw new EveError("invalid-argument", `parseTerm reads a string, not ${describeValue(text)}.`);
  return new TermParser(new Source("term", text)).whole();
}

/**
 * Reads the name whose opening quotation mark is at `start`. In a file, a name ends with its line, so that a missing
 * mark is reported where it is missing, and a doubled mark stands for one.
 */
export function readQuoted(source: Source, start: number, inFile = false): { name: string; end: number } {
  const { text } = source;
  let name = "";
  for (let at = start + 1; at < text.length && !(inFile && (text[at] === "\n" || text[at] === "\r")); at++) {
    if (text[at] === text[start] && !(inFile && text[at + 1] === text[start] && ++at)) return { name, end: at + 1 };
    if (text[at] !== "\\") name += text[at]!;
    else if (/^u[\da-f]{4}/i.test(text.slice(++at, at + 5))) {
      name += String.fromCharCode(parseInt(text.slice(at + 1, at + 5), 16));
      at += 4;
    } else if (Object.hasOwn(ESCAPES, text[at] ?? "")) name += ESCAPES[text[at]!]!;
    else throw new SourceError(source, at - 1, "Unknown escape. Write a backslash twice.");
  }
  throw new SourceError(source, start, "This quotation mark is never closed.");
}

class TermParser {
  #offset = 0;

  constructor(private readonly source: Source) {}

  whole(): Term {
    const term = this.#term(0);
    if (this.#peek() !== undefined) this.#fail("Expected the end of the text after one term.");
    return term;
  }

  #term(depth: number): Term {
    if (depth > MAX_NESTING + 1)
      throw new SourceError(this.source, this.#offset, `Terms nest at most ${MAX_NESTING} levels deep.`, "too-large");
    const part = () => this.#term(depth + 1);
    if (this.#accept("[")) return this.#sequence("]", part);
    if (this.#accept("{")) return this.#record(part);
    if (this.#accept("?")) return evevar(this.#match(VARIABLE) ?? (this.#name() || this.#fail("Expected a name.")));
    const variable = this.#match(VARIABLE);
    if (variable !== undefined) return variable === "_" ? freshVariable("_") : evevar(variable);
    const digits = this.#match(NUMBER);
    if (digits !== undefined) return Number.isFinite(+digits) ? +digits + 0 : this.#fail("This number is too large.");
    const bare = /[a-z]/.test(this.#peek() ?? "");
    const name = this.#name() ?? this.#fail("Expected a name, a number, a variable, a list or a record.");
    if (this.#accept("(")) return compound(name, this.#sequence(")", part));
    return bare && (name === "true" || name === "false") ? name === "true" : name;
  }

  #record(part: () => Term): Term {
    const entries = new Map<string, Term>();
    this.#sequence("}", () => {
      const key = this.#name() ?? this.#match(VARIABLE) ?? this.#fail("Expected a key.");
      if (entries.has(key)) this.#fail("The record has this key already.");
      if (!this.#accept(":")) this.#fail('Expected ":" after the key.');
      entries.set(key, part());
    });
    return Object.fromEntries(entries);
  }

  #sequence<Item>(close: string, item: () => Item): Item[] {
    const items: Item[] = [];
    if (this.#accept(close)) return items;
    do items.push(item());
    while (this.#accept(","));
    if (!this.#accept(close)) this.#fail(`Expected "," or "${close}".`);
    return items;
  }

  #name(): string | undefined {
    const mark = this.#peek();
    if (mark !== "'" && mark !== '"') return this.#match(NAME);
    const { name, end } = readQuoted(this.source, this.#offset);
    this.#offset = end;
    return name;
  }

  #peek(): string | undefined {
    SPACE.lastIndex = this.#offset;
    this.#offset += SPACE.exec(this.source.text)![0].length;
    return this.source.text[this.#offset];
  }

  #accept(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#offset++;
    return true;
  }

  #match(pattern: RegExp): string | undefined {
    this.#peek();
    pattern.lastIndex = this.#offset;
    const token = pattern.exec(this.source.text)?.[0];
    this.#offset += token?.length ?? 0;
    return token;
  }

  #fail(cause: string): never {
    throw new SourceError(this.source, this.#offset, cause);
  }
}
