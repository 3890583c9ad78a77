import { quote } from "../../support/errors.js";
import { mistake, type Source } from "../../support/source.js";
import { closest, suggest } from "../../support/suggest.js";
import {
  describe,
  expectBrackets,
  expectWord,
  headOf,
  itemAt,
  operands,
  type Expression,
  type List,
  type Word,
} from "../syntax/expression.js";
import { parseExpressions } from "../syntax/parse.js";
import { refuseUnsupported } from "./unsupported.js";

const SECTIONS = {
  domain: [":requirements", ":types", ":constants", ":predicates", ":functions", ":derived", ":action"],
  problem: [":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"],
};

type Kind = keyof typeof SECTIONS;

/** One `(define ...)`, with its sections by keyword, so that their order does not matter. */
export class Definition {
  readonly kind: Kind;
  readonly name: Word;
  readonly #sections = new Map<string, List[]>();

  constructor(readonly whole: List) {
    const wanted = "(domain NAME) or (problem NAME)";
    const title = itemAt(whole, 1, wanted);
    const kind = headOf(title);
    if (!title.items || (kind !== "domain" && kind !== "problem"))
      throw mistake(title, `Expected ${wanted}, but found ${describe(title)}.${hint(kind, ["domain", "problem"])}`);
    this.kind = kind;
    this.name = expectWord(operands(title, ["a name"], "A name has no spaces.")[0], "a name");
    for (const keyword of SECTIONS[kind]) this.#sections.set(keyword, []);
    for (const item of whole.items.slice(2)) {
      const section = expectBrackets(item, `a section of the ${kind}`);
      const keyword = expectWord(itemAt(section, 0, "a keyword"), `a keyword such as ${SECTIONS[kind].at(-3)}`);
      const namesakes = this.#sections.get(keyword.text);
      if (!namesakes) throw this.#unknownSection(keyword);
      namesakes.push(section);
    }
  }

  all(keyword: string): readonly List[] {
    return this.#sections.get(keyword) ?? [];
  }

  /** A section that makes no sense twice. */
  single(keyword: string): List | undefined {
    const [first, second] = this.all(keyword);
    if (second) throw mistake(second, `The ${this.kind} has a second ${keyword} section. Keep one.`);
    return first;
  }

  #unknownSection(keyword: Word): Error {
    refuseUnsupported(keyword);
    const other = this.kind === "domain" ? "problem" : "domain";
    const remedy = SECTIONS[other].includes(keyword.text)
      ? `It belongs in the ${other}.`
      : suggest(keyword.text, SECTIONS[this.kind]);
    return mistake(keyword, `A ${this.kind} has no section ${quote(keyword.text)}. ${remedy}`);
  }
}

/** Finds the domain and the problem. They may be swapped, or both be in one file. */
export function findDefinitions(first: Source, second: Source): { domain: Definition; problem: Definition } {
  const [inFirst, inSecond] = [definitionsIn(first, "domain"), definitionsIn(second, "problem")];
  const find = (kind: Kind, expected: Definition[], other: Definition[]): Definition => {
    const found = [...expected, ...other].find((definition) => definition.kind === kind);
    if (found) return found;
    const { whole, kind: actual } = expected[0]!;
    throw mistake(whole, `Both files define a ${actual}. One of them must be (define (${kind} NAME) ...).`);
  };
  return { domain: find("domain", inFirst, inSecond), problem: find("problem", inSecond, inFirst) };
}

function definitionsIn(source: Source, expected: Kind): Definition[] {
  const wanted = `(define (${expected} NAME) ...)`;
  const definitions: Definition[] = [];
  for (const expression of parseExpressions(source)) {
    // Files from the days of Lisp planners begin with this.
    if (headOf(expression) === "in-package") continue;
    if (!expression.items || headOf(expression) !== "define") throw strayText(expression, wanted, definitions.at(-1));
    const definition = new Definition(expression);
    if (definitions.some(({ kind }) => kind === definition.kind))
      throw mistake(expression, `The file defines a second ${definition.kind}. Give each a file of its own.`);
    definitions.push(definition);
  }
  if (definitions.length > 0) return definitions;
  throw mistake({ source, offset: 0 }, `The file is empty, or all comment. Expected ${wanted}.`);
}

function strayText(expression: Expression, wanted: string, previous: Definition | undefined): Error {
  if (previous) {
    const { line } = expression.source.position(previous.whole.end - 1);
    const problem = `${describe(expression)} follows the ${previous.kind}, which ended on line ${line}.`;
    return mistake(expression, `${problem} Move it inside, or begin a comment with ";".`);
  }
  const isPath = /^[^\n(]{1,500}\.pddl$/i.test(expression.source.text);
  const remedy = isPath ? " Pass the content of the file, not its path." : hint(headOf(expression), ["define"]);
  return mistake(expression, `Expected ${wanted}, but found ${describe(expression)}.${remedy}`);
}

function hint(word: string | undefined, candidates: readonly string[]): string {
  return word !== undefined && closest(word, candidates) ? ` ${suggest(word, candidates)}` : "";
}
