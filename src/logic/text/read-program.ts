import { quote } from "../../support/errors.js";
import { mistake, type Source } from "../../support/source.js";
import type { Fact } from "../../terms/term.js";
import type { Additions } from "../definitions.js";
import { implication, type Body, type Statement } from "../formula.js";
import { signatureOf } from "../proof/theory.js";
import { atomOf, bodyOf } from "./bodies.js";
import { ARITHMETIC, ExpressionReader, infix, type Expression, type Operators } from "./expressions.js";
import { Tokens } from "./tokens.js";

const OPERATORS: Operators = {
  infix: new Map([
    ...ARITHMETIC.infix,
    ...infix([":-", "iff", "implies"], 1200, "none"),
    ...infix([";"], 1100, "flat"),
    ...infix(["->"], 1050, "none"),
    ...infix([","], 1000, "flat"),
    ...infix(["in", "==", "\\==", "!=", "<>"], 700, "none"),
    ...infix([".."], 550, "none"),
  ]),
  prefix: new Map([...ARITHMETIC.prefix, [":-", 1199], ["?-", 1199], ["abducible", 1150], ["\\+", 900], ["not", 900]]),
};

export function readProgram(source: Source): Additions {
  const tokens = new Tokens(source);
  const reader = new ExpressionReader(tokens, OPERATORS);
  const additions: Additions = { statements: [], completed: [] };
  while (tokens.current.kind !== "end") {
    const sentence = reader.read(Infinity);
    if (!tokens.accept(".")) {
      const place = { source, offset: tokens.taken };
      const isNewLine = /[\r\n]/.test(source.text.slice(tokens.taken, tokens.current.offset));
      throw isNewLine
        ? mistake(place, "A full stop or a comma is missing here.")
        : tokens.unexpected('an operator, "," or "."');
    }
    addSentence(sentence, additions);
  }
  return additions;
}

/** Reads a query, with or without `?-` and a full stop. */
export function readQuery(source: Source): Body {
  const tokens = new Tokens(source);
  tokens.accept("?-");
  const query = new ExpressionReader(tokens, OPERATORS).read(1100);
  tokens.accept(".");
  if (tokens.current.kind !== "end") throw tokens.unexpected('"," or the end of the query');
  return bodyOf(query);
}

const isDeclaration = ({ name, parts, quoted }: Expression) => name === "abducible" && parts.length > 0 && !quoted;

function addSentence(sentence: Expression, additions: Additions): void {
  const { kind, name, parts } = sentence;
  const [left, right] = parts as [Expression, Expression | undefined];
  const place = { source: sentence.source, offset: sentence.offset };
  const add = (statement: Statement) => additions.statements.push({ ...statement, place });
  if (isDeclaration(sentence)) return declare(parts, (additions.abducibles ??= []));
  if (kind !== "operation") return void add({ head: headOf(sentence), body: [] });
  if (name === "?-") throw mistake(sentence, "A program holds no queries. Ask this one of the program.");
  if (name === ":-" && !right)
    return isDeclaration(left) ? addSentence(left, additions) : void add({ body: bodyOf(left) });
  if (name === ":-")
    return void add(isFalse(left) ? { body: bodyOf(right!) } : { head: headOf(left), body: bodyOf(right!) });
  if (name === "implies") return void add(implication(bodyOf(left), alternatives(right!)));
  if (name !== "iff")
    throw mistake(sentence, `A sentence is a fact, or has ":-", "iff" or "implies". This one has ${quote(name)}.`);
  const head = headOf(left);
  additions.completed.push({ head, place });
  if (right!.kind === "list" && right!.parts.length > 1 && right!.parts.some((part) => part.kind !== "list"))
    throw mistake(right!, 'After "iff" comes a list of alternatives, each a list of goals: [[a, b], [c]].');
  for (const body of alternatives(right!)) add({ head, body });
}

const isFalse = ({ kind, name, quoted }: Expression) =>
  kind === "atom" && !quoted && (name === "false" || name === "fail");

function alternatives(expression: Expression): Body[] {
  const parts = expression.kind === "list" && expression.name === "" ? expression.parts : [expression];
  return parts.filter((part) => !isFalse(part)).map(bodyOf);
}

function headOf(expression: Expression): Fact {
  const head = atomOf(expression, "The head of a clause");
  const isBuiltIn = head.args.length === 0 ? head.name === "true" || isFalse(expression) : head.name === "not";
  if (!isBuiltIn || expression.quoted) return head;
  throw mistake(expression, `${quote(head.name)} cannot be defined. To rule something out, write ":- goals."`);
}

function declare(patterns: readonly Expression[], abducibles: NonNullable<Additions["abducibles"]>): void {
  for (const pattern of patterns) {
    const { kind, name, parts } = pattern;
    if (kind === "list" || (kind === "operation" && name === ",")) declare(parts, abducibles);
    else if (kind === "operation" && name === "/" && parts[0]!.kind === "atom" && /^\d+$/.test(parts[1]!.name))
      abducibles.push({ signature: `${parts[0]!.name}/${Number(parts[1]!.name)}`, place: pattern });
    else {
      const signature = signatureOf(atomOf(pattern, "An abducible"));
      const value = parts.find((part) => part.kind !== "variable");
      if (value)
        throw mistake(
          value,
          'A whole predicate is abducible, so write "_" here. An integrity constraint can restrict it.',
        );
      abducibles.push({ signature, place: pattern });
    }
  }
}
