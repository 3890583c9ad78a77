import { disjunction, type Body, type Statement } from "../logic/formula.js";
import { FUNCTIONS } from "../logic/proof/arithmetic.js";
import { atomOf, bodyOf, expectArithmetic } from "../logic/text/bodies.js";
import {
  ARITHMETIC,
  ExpressionReader,
  infix,
  termOf,
  type Expression,
  type Operators,
} from "../logic/text/expressions.js";
import { Tokens, type Token } from "../logic/text/tokens.js";
import { evevar } from "../terms/construct.js";
import { quote } from "../support/errors.js";
import { mistake, type Source } from "../support/source.js";
import { MAX_NESTING } from "../terms/term.js";
import type { Call, Definition, Node, Test } from "./commands.js";

const KEYWORDS = new Set("proc begin end if then else while do par nil and or not".split(" "));
const SPELLING = {
  keywords: KEYWORDS,
  comments: [
    ["(*", "*)"],
    ["{", "}"],
  ],
} as const;

const RELATION = 700;
const OPERATORS: Operators = {
  infix: new Map([
    ...ARITHMETIC.infix,
    ...infix(["<>", "!=", "==", "in"], RELATION, "none"),
    ...infix([".."], 550, "none"),
    ...infix(["and"], 920, "flat"),
    ...infix(["or"], 940, "flat"),
    ...infix([","], 1000, "flat"),
  ]),
  prefix: new Map([...ARITHMETIC.prefix, ["not", 900], ["\\+", 900]]),
  // As in "Block is_higher_than Level".
  relation: (word) => (KEYWORDS.has(word) ? undefined : RELATION),
};

const NIL: Node = { kind: "sequence", parts: [] };

/** Reads procedures, and among them the clauses of rigid predicates. */
export function readProcedures(source: Source): { procedures: Definition[]; clauses: Statement[] } {
  const reader = new Reader(source);
  const [procedures, clauses]: [Definition[], Statement[]] = [[], []];
  while (reader.tokens.current.kind !== "end") {
    if (reader.tokens.accept("proc")) procedures.push(reader.procedure());
    else clauses.push(reader.clause());
  }
  return { procedures, clauses };
}

export function readCommand(source: Source): Node {
  const reader = new Reader(source);
  const node = reader.commands();
  reader.tokens.accept(".");
  if (reader.tokens.current.kind !== "end") throw reader.tokens.unexpected('";" or the end of the text');
  return node;
}

class Reader {
  readonly tokens: Tokens;
  readonly #expressions: ExpressionReader;
  #nesting = 0;

  constructor(private readonly source: Source) {
    this.tokens = new Tokens(source, SPELLING);
    this.#expressions = new ExpressionReader(this.tokens, OPERATORS);
  }

  procedure(): Definition {
    const head = this.#head("the name of a procedure");
    const names = head.parts.map(({ kind, name }) => (kind === "variable" ? name : undefined));
    const wrong = head.parts.find((_, index) => names[index] === undefined || names.indexOf(names[index]) < index);
    if (wrong) throw mistake(wrong, "Each parameter is a variable of its own, with a capital letter.");
    this.tokens.accept(";");
    if (!this.tokens.sees("begin")) throw this.tokens.unexpected('"begin"');
    const body = this.#unit();
    if (!this.tokens.accept(".")) this.tokens.accept(";");
    return { name: head.name, parameters: names.map((name) => evevar(name!)), body, place: head };
  }

  clause(): Statement {
    const { tokens } = this;
    const place = tokens.current;
    if (tokens.sees("procedure") && tokens.peek().kind === "word")
      throw mistake(place, 'A procedure begins with "proc".');
    if (place.kind === "word" && KEYWORDS.has(place.text))
      throw tokens.unexpected('"proc"', place.text === "end" ? 'There is one "end" too many.' : "");
    const head = atomOf(normalised(this.#expressions.read(RELATION)), "The head of a clause");
    const branches: Body[] = [];
    if (tokens.accept(":-")) {
      do branches.push(testBody(this.#expressions.read(Infinity)));
      while (tokens.accept(";"));
    }
    tokens.expect(".", 'A procedure begins with "proc", and a clause ends with a full stop.');
    return { head, body: branches.length > 1 ? [disjunction(branches)] : (branches[0] ?? []), place };
  }

  commands(): Node {
    const { tokens } = this;
    const parts: Node[] = [];
    do
      if (!["end", ")", ";"].some((text) => tokens.sees(text)) && (tokens.current.kind !== "end" || parts.length === 0))
        parts.push(this.#parallel());
    while (tokens.accept(";"));
    return parts.length === 1 ? parts[0]! : { kind: "sequence", parts };
  }

  #parallel(): Node {
    const join = (kind: "par" | "together", sign: string, part: () => Node): Node => {
      const parts = [part()];
      while (this.tokens.accept(sign)) parts.push(part());
      return parts.length === 1 ? parts[0]! : { kind, parts };
    };
    return join("par", "par", () => join("together", "+", () => this.#unit()));
  }

  #unit(): Node {
    if (++this.#nesting > MAX_NESTING)
      throw mistake(this.tokens.current, `Commands nest at most ${MAX_NESTING} levels deep.`, "too-large");
    const node = this.#command();
    this.#nesting--;
    return node;
  }

  #command(): Node {
    const { tokens } = this;
    const start = tokens.current;
    if (tokens.accept("nil")) return NIL;
    if (tokens.accept("begin") || tokens.accept("(")) {
      const [body, close] = [this.commands(), start.text === "(" ? ")" : "end"];
      if (tokens.current.kind === "end" || tokens.sees("proc"))
        throw mistake(start, `This "${start.text}" has no "${close}".`);
      if (!tokens.accept(close)) throw tokens.unexpected(`";" or "${close}"`);
      return body;
    }
    if (tokens.accept("while")) return { kind: "while", test: this.#test("do"), body: this.#branch(start) };
    if (tokens.accept("if")) {
      const [test, then] = [this.#test("then"), this.#branch(start)];
      if (tokens.sees(";") && tokens.peek().kind === "word" && tokens.peek().text === "else") tokens.take();
      return { kind: "if", test, then, otherwise: tokens.accept("else") ? this.#branch(start) : undefined };
    }
    if (start.kind === "variable" && tokens.peek().text === ":=") {
      const variable = this.#expressions.primary();
      tokens.take();
      return callOf({ ...variable, name: "assign", parts: [variable, this.#expressions.read(500)] });
    }
    return callOf(this.#head("a command"));
  }

  /**
   * As in Pascal, a branch is one command. But the papers also write `a ; b` on a line of its own below a `then` and
   * mean both, so a branch that is indented below its keyword takes in all that is so indented.
   */
  #branch(keyword: Token): Node {
    const { tokens, source } = this;
    const first = tokens.current;
    const { line, column } = source.position(first.offset);
    const opening = source.position(keyword.offset);
    const margin = /^\s*/.exec(source.text.slice(keyword.offset - opening.column + 1, keyword.offset))![0].length;
    const isIndented = line > source.position(tokens.taken).line && column > margin + 1;
    const parts = [this.#parallel()];
    while (isIndented && tokens.sees(";")) {
      const next = tokens.peek();
      const is = (text: string) => next.kind !== "name" && next.text === text;
      const isOutside =
        next.kind === "end" || ["end", "else", ")"].some(is) || source.position(next.offset).column < column;
      if (isOutside && !is(";")) break;
      tokens.take();
      if (!is(";")) parts.push(this.#parallel());
    }
    return parts.length === 1 ? parts[0]! : { kind: "sequence", parts };
  }

  #test(closing: string): Test {
    const expression = this.#expressions.read(Infinity);
    this.tokens.expect(closing);
    return { body: testBody(expression), rules: [], place: expression };
  }

  #head(what: string): Expression {
    const { kind, text } = this.tokens.current;
    const isName = kind === "name" || (kind === "word" && !KEYWORDS.has(text));
    if (isName) return this.#expressions.primary();
    throw this.tokens.unexpected(
      what,
      kind === "variable"
        ? `A name begins with a small letter, as in ${quote(text[0]!.toLowerCase() + text.slice(1))}.`
        : "",
    );
  }
}

const isArithmetic = ({ kind, name, parts }: Expression) =>
  kind === "operation" && FUNCTIONS[parts.length]?.has(name) === true;

function callOf(expression: Expression): Call {
  const args = expression.parts.map((part) => termOf(part.kind === "operation" ? expectArithmetic(part) : part));
  return { kind: "call", target: expression.name, args, place: expression };
}

/** Puts the surface syntax of a test into that of a logic program. */
function normalised(expression: Expression): Expression {
  const { kind, name, parts, quoted } = expression;
  if (quoted || (kind !== "operation" && kind !== "call")) return expression;
  if (["and", "or", "not", ",", "\\+"].includes(name))
    return { ...expression, kind: name === "not" ? "call" : "operation", parts: parts.map(normalised) };
  if (kind === "call") return expression;
  if (!OPERATORS.infix.has(name) && parts.length === 2) return { ...expression, kind: "call" };
  const sign = name === "=" || name === "==" ? "=" : ["\\=", "<>", "!="].includes(name) ? "\\=" : undefined;
  return sign ? { ...expression, name: parts.some(isArithmetic) ? `#${sign}` : sign } : expression;
}

const testBody = (expression: Expression): Body => bodyOf(normalised(expression));
