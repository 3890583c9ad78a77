import { ARGUMENT, ExpressionReader, termOf, type Expression } from "../logic/text/expressions.js";
import { Tokens } from "../logic/text/tokens.js";
import { compound } from "../terms/construct.js";
import { quote } from "../support/errors.js";
import { mistake, type Source } from "../support/source.js";
import type { Fact } from "../terms/term.js";
import type { Claim, Sentence, Signed } from "./description.js";

const KEYWORDS = new Set(["initially", "causes", "if", "after"]);

export function readSentences(source: Source): Sentence[] {
  const reader = new Reader(source);
  const sentences: Sentence[] = [];
  while (reader.tokens.current.kind !== "end") {
    sentences.push(reader.sentence());
    if (reader.tokens.accept(".")) continue;
    throw mistake(
      { source, offset: reader.tokens.taken },
      "A full stop is missing here. Each proposition ends with one.",
    );
  }
  return sentences;
}

/** Reads `initially f` or `f after a; b`, with or without a full stop. */
export function readClaim(source: Source): Claim {
  const reader = new Reader(source);
  const sentence = reader.sentence();
  reader.tokens.accept(".");
  if (reader.tokens.current.kind !== "end") throw reader.tokens.unexpected("the end of the query");
  if ("sequence" in sentence) return sentence;
  throw mistake(
    { source, offset: 0 },
    'A query is "initially f" or "f after a; b". It cannot ask what an action causes.',
  );
}

/** Reads one action with its arguments, such as `move(a)`. */
export function readUnit(source: Source): Fact {
  const reader = new Reader(source);
  const unit = reader.atom("an action");
  if (reader.tokens.current.kind !== "end") throw reader.tokens.unexpected("the end of the action");
  return unit;
}

class Reader {
  readonly tokens: Tokens;
  readonly #terms: ExpressionReader;

  constructor(source: Source) {
    this.tokens = new Tokens(source, { keywords: KEYWORDS });
    this.#terms = new ExpressionReader(this.tokens, { infix: new Map(), prefix: new Map([["-", 200]]) });
  }

  sentence(): Sentence {
    const { tokens } = this;
    const start = tokens.current;
    if (tokens.accept("initially")) return { literals: this.#literals(), sequence: [] };
    let units: Fact[];
    if (tokens.sees("{")) units = this.#action();
    else {
      const literals = this.#literals();
      if (tokens.accept("after")) return { literals, sequence: this.#sequence() };
      if (!tokens.sees("causes")) throw tokens.unexpected('"causes" or "after"', 'For the start, write "initially f".');
      if (literals.length > 1 || !literals[0]!.positive)
        throw mistake(start, "Write actions that happen at once in braces, as in {a, b}.");
      units = [literals[0]!.fact];
    }
    tokens.expect("causes");
    if (units.length === 0) throw mistake(start, "The empty action causes nothing. Name at least one.");
    return { units, literals: this.#literals(), conditions: tokens.accept("if") ? this.#literals() : [] };
  }

  #refuseConnective(): void {
    const { current } = this.tokens;
    const word = current.kind === "name" ? "" : current.text.toLowerCase();
    if (word === "and")
      throw mistake(current, 'Join literals with a comma, as in "f, g", and actions in braces, as in {a, b}.');
    if (word === "or") throw mistake(current, 'This language has no "or". Write a proposition for each case.');
  }

  #sequence(): Fact[][] {
    if (this.tokens.accept("[")) return this.#enclosed("]", () => this.#action());
    const sequence = this.#separated(";", () => this.#action());
    if (!this.tokens.sees(",") && !this.tokens.sees("and")) return sequence;
    throw mistake(this.tokens.current, 'Join a sequence with ";", or put actions that happen at once in braces.');
  }

  #action(): Fact[] {
    return this.tokens.accept("{") ? this.#enclosed("}", () => this.atom("an action")) : [this.atom("an action")];
  }

  #literals(): Signed[] {
    const literals = this.#separated(",", () => {
      const positive = !this.tokens.accept("-") && !this.tokens.accept("¬");
      if (this.tokens.sees("not")) throw mistake(this.tokens.current, 'Negate a fluent with "-" or "¬".');
      return { fact: this.atom("a fluent"), positive };
    });
    this.#refuseConnective();
    return literals;
  }

  atom(what: string): Fact {
    const { tokens } = this;
    const { kind, text } = tokens.current;
    if ((kind !== "word" && kind !== "name" && kind !== "variable") || (kind === "word" && KEYWORDS.has(text)))
      throw tokens.unexpected(what);
    tokens.take();
    const args = tokens.accept("(") ? this.#enclosed(")", () => this.#terms.read(ARGUMENT)) : [];
    return compound(
      text,
      args.map((argument) => termOf(withoutVariables(argument, kind === "variable"))),
    );
  }

  #separated<Item>(separator: string, item: () => Item): Item[] {
    const items = [item()];
    while (this.tokens.accept(separator)) items.push(item());
    return items;
  }

  #enclosed<Item>(close: string, item: () => Item): Item[] {
    const items = this.tokens.sees(close) ? [] : this.#separated(",", item);
    if (!this.tokens.accept(close)) throw this.tokens.unexpected(`"," or "${close}"`);
    return items;
  }
}

/** Where the name itself has capitals, so may its arguments. Elsewhere, a capital is meant as a variable. */
function withoutVariables(expression: Expression, inCapitals: boolean): Expression {
  if (expression.kind !== "variable")
    return { ...expression, parts: expression.parts.map((part) => withoutVariables(part, inCapitals)) };
  if (inCapitals) return { ...expression, kind: "atom" };
  throw mistake(
    expression,
    `${quote(expression.name)} looks like a variable, and this language has none. Write each case out.`,
  );
}
