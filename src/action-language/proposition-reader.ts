/*
 * Reads the text of a domain by recursive descent:
 *
 *   proposition  =  "initially" literals  |  literals "after" sequence  |  action "causes" literals [ "if" literals ]
 *   sequence     =  action { ";" action }  |  "[" actions with commas between them "]"
 *   action       =  atom  |  "{" atoms with commas between them "}"
 *   literals     =  [ "-" ] atom { "," [ "-" ] atom }
 */

import { ARGUMENT, ExpressionReader, termOf, type TermExpression } from "../logic/text/expressions.js";
import { Tokens, type Token } from "../logic/text/tokens.js";
import { quote } from "../support/errors.js";
import { sourceError, type Source } from "../support/source.js";
import { compound } from "../terms/construct.js";
import type { Fact } from "../terms/term.js";
import type {
  WrittenEffectProposition,
  WrittenFluentLiteral,
  WrittenProposition,
  WrittenValueProposition,
} from "./propositions.js";

const KEYWORDS = new Set(["initially", "causes", "if", "after"]);

/** Reads propositions, each of which ends with a full stop. */
export function readPropositions(source: Source): WrittenProposition[] {
  const reader = new PropositionReader(source);
  const { tokens } = reader;
  const propositions: WrittenProposition[] = [];
  while (tokens.current.kind !== "end") {
    propositions.push(reader.proposition());
    if (!tokens.accept(".")) {
      throw sourceError(
        { source, offset: tokens.taken },
        "A full stop is missing here. Each proposition ends with one.",
      );
    }
  }
  return propositions;
}

/** Reads `initially f` or `f after a; b`, with or without a full stop. */
export function readValueProposition(source: Source): WrittenValueProposition {
  const reader = new PropositionReader(source);
  const proposition = reader.proposition();
  reader.tokens.accept(".");
  reader.expectEnd("the end of the query");
  if (proposition.kind === "value") return proposition;

  const cause = 'A query is "initially f" or "f after a; b". It cannot ask what an action causes.';
  throw sourceError({ source, offset: 0 }, cause);
}

/** Reads one action with its arguments, such as `move(a)`. */
export function readUnitAction(source: Source): Fact {
  const reader = new PropositionReader(source);
  const unit = reader.atom("an action");
  reader.expectEnd("the end of the action");
  return unit;
}

class PropositionReader {
  readonly tokens: Tokens;
  readonly #expressions: ExpressionReader;

  constructor(source: Source) {
    this.tokens = new Tokens(source, { keywords: KEYWORDS });
    // The only operator in an argument is the sign of a number.
    this.#expressions = new ExpressionReader(this.tokens, { infix: new Map(), prefix: new Map([["-", 200]]) });
  }

  expectEnd(expected: string): void {
    if (this.tokens.current.kind !== "end") throw this.tokens.unexpected(expected);
  }

  proposition(): WrittenProposition {
    const { tokens } = this;
    const first = tokens.current;
    if (tokens.accept("initially")) return { kind: "value", literals: this.#literals(), sequence: [] };
    if (tokens.sees("{")) return this.#effectsOf(this.#action(), first);

    // An atom at the beginning is a fluent if "after" follows, and an action if "causes" does.
    const literals = this.#literals();
    if (tokens.accept("after")) return { kind: "value", literals, sequence: this.#sequence() };
    if (!tokens.sees("causes")) throw tokens.unexpected('"causes" or "after"', 'For the start, write "initially f".');

    const { fact, positive } = literals[0]!;
    if (literals.length > 1 || !positive) {
      throw sourceError(first, "Write actions that happen at once in braces, as in {a, b}.");
    }
    return this.#effectsOf([fact], first);
  }

  /** Reads the rest of an effect proposition that begins at `first`, after its action. */
  #effectsOf(units: readonly Fact[], first: Token): WrittenEffectProposition {
    this.tokens.expect("causes");
    if (units.length === 0) throw sourceError(first, "The empty action causes nothing. Name at least one.");

    const effects = this.#literals();
    const conditions = this.tokens.accept("if") ? this.#literals() : [];
    return { kind: "effect", units, effects, conditions };
  }

  #sequence(): Fact[][] {
    const { tokens } = this;
    if (tokens.accept("[")) return this.#listUpTo("]", () => this.#action());

    const sequence = this.#separatedBy(";", () => this.#action());
    if (tokens.sees(",") || tokens.sees("and")) {
      throw sourceError(tokens.current, 'Join a sequence with ";", or put actions that happen at once in braces.');
    }
    return sequence;
  }

  #action(): Fact[] {
    if (this.tokens.accept("{")) return this.#listUpTo("}", () => this.atom("an action"));
    return [this.atom("an action")];
  }

  #literals(): WrittenFluentLiteral[] {
    const literals = this.#separatedBy(",", () => this.#literal());
    this.#refuseConnective();
    return literals;
  }

  #literal(): WrittenFluentLiteral {
    const { tokens } = this;
    const isNegated = tokens.accept("-") || tokens.accept("¬");
    if (tokens.sees("not")) throw sourceError(tokens.current, 'Negate a fluent with "-" or "¬".');
    return { fact: this.atom("a fluent"), positive: !isNegated };
  }

  #refuseConnective(): void {
    const { current } = this.tokens;
    const isQuoted = current.kind === "name";
    if (isQuoted) return;

    const word = current.text.toLowerCase();
    if (word === "and") {
      throw sourceError(current, 'Join literals with a comma, as in "f, g", and actions in braces, as in {a, b}.');
    }
    if (word === "or") throw sourceError(current, 'This language has no "or". Write a proposition for each case.');
  }

  /** Reads `name` or `name(a, b)`. `expected` says in an error what should have stood here. */
  atom(expected: string): Fact {
    const { tokens } = this;
    const { kind, text } = tokens.current;
    const isCapitalised = kind === "variable";
    const isName = isCapitalised || kind === "name" || (kind === "word" && !KEYWORDS.has(text));
    if (!isName) throw tokens.unexpected(expected);
    tokens.take();

    const written = tokens.accept("(") ? this.#listUpTo(")", () => this.#expressions.read(ARGUMENT)) : [];
    // Where the name itself has a capital, so may its arguments. Elsewhere, a capital is meant as a variable.
    const onVariable = isCapitalised ? asConstant : refuseVariable;
    const args = written.map((argument) => termOf(replaceVariables(argument, onVariable)));
    return compound(text, args);
  }

  #separatedBy<Item>(separator: string, readItem: () => Item): Item[] {
    const items = [readItem()];
    while (this.tokens.accept(separator)) items.push(readItem());
    return items;
  }

  /** Reads any number of items with commas between them, and the bracket that closes them. */
  #listUpTo<Item>(closing: string, readItem: () => Item): Item[] {
    const items = this.tokens.sees(closing) ? [] : this.#separatedBy(",", readItem);
    if (!this.tokens.accept(closing)) throw this.tokens.unexpected(`"," or "${closing}"`);
    return items;
  }
}

function replaceVariables(
  expression: TermExpression,
  replace: (variable: TermExpression) => TermExpression,
): TermExpression {
  if (expression.kind === "variable") return replace(expression);
  return { ...expression, parts: expression.parts.map((part) => replaceVariables(part, replace)) };
}

function asConstant(variable: TermExpression): TermExpression {
  return { ...variable, kind: "atom" };
}

function refuseVariable(variable: TermExpression): never {
  const cause = `${quote(variable.name)} looks like a variable, and this language has none. Write each case out.`;
  throw sourceError(variable, cause);
}
