/*
 * Reads the text of a program by recursive descent. From the loosest binding to the tightest:
 *
 *   sequence  =  parallel { ";" parallel }
 *   parallel  =  together { "par" together }
 *   together  =  command { "+" command }
 *   command   =  "nil"  |  "begin" sequence "end"  |  "(" sequence ")"  |  Variable ":=" expression  |  call
 *             |  "while" test "do" branch  |  "if" test "then" branch [ "else" branch ]
 */

import { disjunction, type Body, type Statement } from "../../logic/formula.js";
import { expectArithmetic } from "../../logic/text/bodies.js";
import { ExpressionReader, termOf, type TermExpression } from "../../logic/text/expressions.js";
import { Tokens, type Token } from "../../logic/text/tokens.js";
import { quote } from "../../support/errors.js";
import { sourceError, type Source } from "../../support/source.js";
import { evevar } from "../../terms/construct.js";
import { MAX_NESTING, type Term, type Var } from "../../terms/term.js";
import type { CallNode, CommandNode, IfNode, ProcedureDefinition, ProgramTest, WhileNode } from "./syntax-tree.js";
import { KEYWORDS, OPERATORS, RELATION_PRIORITY, clauseHeadOf, testBodyOf } from "./test-syntax.js";

const SPELLING = {
  keywords: KEYWORDS,
  comments: [
    ["(*", "*)"],
    ["{", "}"],
  ],
} as const;

/** The priority of `+` and `-`. The value of an assignment has no operator that binds looser. */
const SUM_PRIORITY = 500;

const NIL: CommandNode = { kind: "sequence", parts: [] };

/** What the text of a program defines. */
export interface ProgramText {
  readonly procedures: readonly ProcedureDefinition[];
  /** The clauses of rigid predicates, which no action changes. */
  readonly clauses: readonly Statement[];
}

/** Reads procedures, and among them the clauses of rigid predicates. */
export function readProcedures(source: Source): ProgramText {
  return new ProgramReader(source).wholeProgram();
}

/** Reads a text that is one command, such as `visit(3); park`, with or without a full stop. */
export function readCommand(source: Source): CommandNode {
  return new ProgramReader(source).wholeCommand();
}

class ProgramReader {
  readonly #tokens: Tokens;
  readonly #expressions: ExpressionReader;
  /** How many commands are open at the current token. */
  #nesting = 0;

  constructor(private readonly source: Source) {
    this.#tokens = new Tokens(source, SPELLING);
    this.#expressions = new ExpressionReader(this.#tokens, OPERATORS);
  }

  wholeProgram(): ProgramText {
    const procedures: ProcedureDefinition[] = [];
    const clauses: Statement[] = [];
    while (!this.#isAtEndOfText()) {
      if (this.#tokens.accept("proc")) procedures.push(this.#procedure());
      else clauses.push(this.#clause());
    }
    return { procedures, clauses };
  }

  wholeCommand(): CommandNode {
    const node = this.#sequence();
    this.#tokens.accept(".");
    if (!this.#isAtEndOfText()) throw this.#tokens.unexpected('";" or the end of the text');
    return node;
  }

  #isAtEndOfText(): boolean {
    return this.#tokens.current.kind === "end";
  }

  #procedure(): ProcedureDefinition {
    const tokens = this.#tokens;
    const head = this.#nameWithArguments("the name of a procedure");
    const parameters = parametersOf(head);

    tokens.accept(";");
    if (!tokens.sees("begin")) throw tokens.unexpected('"begin"');
    const body = this.#nestedCommand();
    if (!tokens.accept(".")) tokens.accept(";");
    return { name: head.name, parameters, body, place: head };
  }

  #clause(): Statement {
    const tokens = this.#tokens;
    const place = tokens.current;
    if (tokens.sees("procedure") && tokens.peek().kind === "word") {
      throw sourceError(place, 'A procedure begins with "proc".');
    }
    if (place.kind === "word" && KEYWORDS.has(place.text)) {
      throw tokens.unexpected('"proc"', place.text === "end" ? 'There is one "end" too many.' : "");
    }

    const head = clauseHeadOf(this.#expressions.read(RELATION_PRIORITY));
    const body = tokens.accept(":-") ? this.#clauseBody() : [];
    tokens.expect(".", 'A procedure begins with "proc", and a clause ends with a full stop.');
    return { head, body, place };
  }

  /** In a clause, `;` means "or". */
  #clauseBody(): Body {
    const branches = this.#separatedBy(";", () => testBodyOf(this.#expressions.read(Infinity)));
    return branches.length === 1 ? branches[0]! : [disjunction(branches)];
  }

  /** As in Pascal, a part of a sequence may be empty, as in `begin a;; b; end`. A whole text may not. */
  #sequence(): CommandNode {
    const tokens = this.#tokens;
    const parts: CommandNode[] = [];
    do {
      const isEmptyPart = tokens.sees("end") || tokens.sees(")") || tokens.sees(";");
      const isAfterLastPart = this.#isAtEndOfText() && parts.length > 0;
      if (!isEmptyPart && !isAfterLastPart) parts.push(this.#parallel());
    } while (tokens.accept(";"));
    return joinNodes("sequence", parts);
  }

  #parallel(): CommandNode {
    const sides = this.#separatedBy("par", () => this.#together());
    return joinNodes("par", sides);
  }

  #together(): CommandNode {
    const sides = this.#separatedBy("+", () => this.#nestedCommand());
    return joinNodes("together", sides);
  }

  #separatedBy<Item>(separator: string, readItem: () => Item): Item[] {
    const items = [readItem()];
    while (this.#tokens.accept(separator)) items.push(readItem());
    return items;
  }

  #nestedCommand(): CommandNode {
    this.#nesting++;
    if (this.#nesting > MAX_NESTING) {
      throw sourceError(this.#tokens.current, `Commands nest at most ${MAX_NESTING} levels deep.`, "too-large");
    }
    const node = this.#command();
    this.#nesting--;
    return node;
  }

  #command(): CommandNode {
    const tokens = this.#tokens;
    const first = tokens.current;
    if (tokens.accept("nil")) return NIL;
    if (tokens.accept("begin")) return this.#group(first, "end");
    if (tokens.accept("(")) return this.#group(first, ")");
    if (tokens.accept("while")) return this.#while(first);
    if (tokens.accept("if")) return this.#if(first);
    if (first.kind === "variable" && tokens.peek().text === ":=") return this.#assignment();
    return callNodeOf(this.#nameWithArguments("a command"));
  }

  #group(opening: Token, closing: string): CommandNode {
    const tokens = this.#tokens;
    const body = this.#sequence();
    if (this.#isAtEndOfText() || tokens.sees("proc")) {
      throw sourceError(opening, `This "${opening.text}" has no "${closing}".`);
    }
    if (!tokens.accept(closing)) throw tokens.unexpected(`";" or "${closing}"`);
    return body;
  }

  #while(keyword: Token): WhileNode {
    const test = this.#testBefore("do");
    const body = this.#branch(keyword);
    return { kind: "while", test, body };
  }

  #if(keyword: Token): IfNode {
    const tokens = this.#tokens;
    const test = this.#testBefore("then");
    const then = this.#branch(keyword);

    const hasSemicolonBeforeElse = tokens.sees(";") && tokens.peek().kind === "word" && tokens.peek().text === "else";
    if (hasSemicolonBeforeElse) tokens.take();
    const otherwise = tokens.accept("else") ? this.#branch(keyword) : undefined;
    return { kind: "if", test, then, otherwise };
  }

  /** `X := E` is short for `assign(X, E)`. */
  #assignment(): CallNode {
    const variable = this.#expressions.primary();
    this.#tokens.take();
    const value = this.#expressions.read(SUM_PRIORITY);
    return callNodeOf({ ...variable, name: "assign", parts: [variable, value] });
  }

  /**
   * A branch of the `if` or `while` that begins at `keyword`. As in Pascal, a branch is one command. But the papers
   * also write `a ; b` on a line of its own below a `then` and mean both, so a branch that is indented below its
   * keyword takes in all that is so indented.
   */
  #branch(keyword: Token): CommandNode {
    const tokens = this.#tokens;
    const { line, column } = this.source.position(tokens.current.offset);
    const beginsLine = line > this.source.position(tokens.taken).line;
    const isIndented = beginsLine && column > this.#firstColumnOfLine(keyword);

    const parts = [this.#parallel()];
    while (isIndented && tokens.sees(";")) {
      const next = tokens.peek();
      const isEmptyPart = isSpelt(next, ";");
      if (!isEmptyPart && this.#endsIndentedBranch(next, column)) break;
      tokens.take();
      if (!isEmptyPart) parts.push(this.#parallel());
    }
    return joinNodes("sequence", parts);
  }

  /** The column of the first character that is no space, in the line of a token. Columns count from 1. */
  #firstColumnOfLine(token: Token): number {
    const { column } = this.source.position(token.offset);
    const textBefore = this.source.text.slice(token.offset - column + 1, token.offset);
    return 1 + textBefore.length - textBefore.trimStart().length;
  }

  #endsIndentedBranch(token: Token, branchColumn: number): boolean {
    if (token.kind === "end") return true;
    if (["end", "else", ")"].some((text) => isSpelt(token, text))) return true;
    return this.source.position(token.offset).column < branchColumn;
  }

  /** Reads a test and the keyword that follows it. */
  #testBefore(keyword: string): ProgramTest {
    const expression = this.#expressions.read(Infinity);
    this.#tokens.expect(keyword);
    return { body: testBodyOf(expression), rules: [], place: expression };
  }

  /** Reads `name` or `name(a, b)`. `expected` says in an error what should have stood here. */
  #nameWithArguments(expected: string): TermExpression {
    const { kind, text } = this.#tokens.current;
    const isName = kind === "name" || (kind === "word" && !KEYWORDS.has(text));
    if (isName) return this.#expressions.primary();
    if (kind !== "variable") throw this.#tokens.unexpected(expected);

    const uncapitalised = text[0]!.toLowerCase() + text.slice(1);
    throw this.#tokens.unexpected(expected, `A name begins with a small letter, as in ${quote(uncapitalised)}.`);
  }
}

/** Whether a token is this keyword or sign. A token of the kind "name" was written in quotes, and is neither. */
function isSpelt(token: Token, text: string): boolean {
  return token.kind !== "name" && token.text === text;
}

/** A single part needs no node round it. */
function joinNodes(kind: "sequence" | "par" | "together", parts: readonly CommandNode[]): CommandNode {
  return parts.length === 1 ? parts[0]! : { kind, parts };
}

function parametersOf(head: TermExpression): Var[] {
  const names = new Set<string>();
  for (const part of head.parts) {
    if (part.kind !== "variable" || names.has(part.name)) {
      throw sourceError(part, "Each parameter is a variable of its own, with a capital letter.");
    }
    names.add(part.name);
  }
  return [...names].map((name) => evevar(name));
}

function callNodeOf(expression: TermExpression): CallNode {
  return { kind: "call", target: expression.name, args: expression.parts.map(argumentOf), place: expression };
}

function argumentOf(expression: TermExpression): Term {
  return termOf(expression.kind === "operation" ? expectArithmetic(expression) : expression);
}
