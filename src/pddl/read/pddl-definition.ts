import { quote } from "../../support/errors.js";
import { sourceError, type Source } from "../../support/source.js";
import { closest, suggest } from "../../support/suggest.js";
import {
  closingBracketOf,
  describe,
  expectBrackets,
  expectWord,
  headOf,
  itemAt,
  lineOf,
  soleNameIn,
  type List,
  type SExpression,
  type Word,
} from "../syntax/expression.js";
import { parseExpressions } from "../syntax/parse-expressions.js";
import { refuseUnsupported } from "./unsupported.js";

export type DefinitionKind = "domain" | "problem";

const SECTION_KEYWORDS: Record<DefinitionKind, readonly string[]> = {
  domain: [":requirements", ":types", ":constants", ":predicates", ":functions", ":derived", ":action"],
  problem: [":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length"],
};

/** The keyword that a message gives as an example. */
const EXAMPLE_KEYWORD: Record<DefinitionKind, string> = { domain: ":functions", problem: ":goal" };

/** One `(define ...)`, with its sections by keyword, so that their order does not matter. */
export class PddlDefinition {
  readonly kind: DefinitionKind;
  readonly name: Word;
  readonly #sections = new Map<string, List[]>();

  constructor(readonly whole: List) {
    const wanted = "(domain NAME) or (problem NAME)";
    const title = itemAt(whole, 1, wanted);
    const kind = headOf(title);
    if (!title.items || (kind !== "domain" && kind !== "problem")) {
      const hint = spellingHint(kind, ["domain", "problem"]);
      throw sourceError(title, `Expected ${wanted}, but found ${describe(title)}.${hint}`);
    }
    this.kind = kind;
    this.name = soleNameIn(title);

    for (const keyword of SECTION_KEYWORDS[kind]) this.#sections.set(keyword, []);
    for (const item of whole.items.slice(2)) this.#addSection(item);
  }

  /** All sections with this keyword, in the order of the file. */
  sections(keyword: string): readonly List[] {
    return this.#sections.get(keyword) ?? [];
  }

  /** A section that makes no sense twice. */
  soleSection(keyword: string): List | undefined {
    const [first, second] = this.sections(keyword);
    if (second) throw sourceError(second, `The ${this.kind} has a second ${keyword} section. Keep one.`);
    return first;
  }

  #addSection(item: SExpression): void {
    const section = expectBrackets(item, `a section of the ${this.kind}`);
    const head = itemAt(section, 0, "a keyword");
    const keyword = expectWord(head, `a keyword such as ${EXAMPLE_KEYWORD[this.kind]}`);
    const sections = this.#sections.get(keyword.text);
    if (!sections) {
      refuseUnsupported(keyword);
      throw this.#unknownSection(keyword);
    }
    sections.push(section);
  }

  #unknownSection(keyword: Word): Error {
    const otherKind = this.kind === "domain" ? "problem" : "domain";
    const remedy = SECTION_KEYWORDS[otherKind].includes(keyword.text)
      ? `It belongs in the ${otherKind}.`
      : suggest(keyword.text, SECTION_KEYWORDS[this.kind]);
    return sourceError(keyword, `A ${this.kind} has no section ${quote(keyword.text)}. ${remedy}`);
  }
}

export interface TaskDefinitions {
  readonly domain: PddlDefinition;
  readonly problem: PddlDefinition;
}

/** Finds the domain and the problem. The files may be swapped, or one of them may hold both. */
export function findDefinitions(domainFile: Source, problemFile: Source): TaskDefinitions {
  const inDomainFile = definitionsIn(domainFile, "domain");
  const inProblemFile = definitionsIn(problemFile, "problem");
  return {
    domain: firstOfKind("domain", [...inDomainFile, ...inProblemFile]),
    problem: firstOfKind("problem", [...inProblemFile, ...inDomainFile]),
  };
}

function firstOfKind(kind: DefinitionKind, definitions: readonly PddlDefinition[]): PddlDefinition {
  const found = definitions.find((definition) => definition.kind === kind);
  if (found) return found;

  const first = definitions[0]!;
  throw sourceError(first.whole, `Both files define a ${first.kind}. One of them must be (define (${kind} NAME) ...).`);
}

/** The definitions of a file, of which there is at least one. `expectedKind` only words the messages. */
function definitionsIn(source: Source, expectedKind: DefinitionKind): PddlDefinition[] {
  const wanted = `(define (${expectedKind} NAME) ...)`;
  const definitions: PddlDefinition[] = [];
  for (const expression of parseExpressions(source)) {
    // Files from the days of Lisp planners begin with this.
    if (headOf(expression) === "in-package") continue;
    if (!expression.items || headOf(expression) !== "define") {
      const previous = definitions.at(-1);
      throw previous ? textAfterDefinition(expression, previous) : notADefinition(expression, wanted);
    }

    const definition = new PddlDefinition(expression);
    if (definitions.some(({ kind }) => kind === definition.kind)) {
      throw sourceError(expression, `The file defines a second ${definition.kind}. Give each a file of its own.`);
    }
    definitions.push(definition);
  }

  if (definitions.length > 0) return definitions;
  throw sourceError({ source, offset: 0 }, `The file is empty, or all comment. Expected ${wanted}.`);
}

function textAfterDefinition(expression: SExpression, definition: PddlDefinition): Error {
  const lastLine = lineOf(closingBracketOf(definition.whole));
  const problem = `${describe(expression)} follows the ${definition.kind}, which ended on line ${lastLine}.`;
  return sourceError(expression, `${problem} Move it inside, or begin a comment with ";".`);
}

function notADefinition(expression: SExpression, wanted: string): Error {
  const isPath = /^[^\n(]{1,500}\.pddl$/i.test(expression.source.text);
  const hint = isPath ? " Pass the content of the file, not its path." : spellingHint(headOf(expression), ["define"]);
  return sourceError(expression, `Expected ${wanted}, but found ${describe(expression)}.${hint}`);
}

/** A suggestion with a space before it, or nothing if the word resembles no candidate. */
function spellingHint(word: string | undefined, candidates: readonly string[]): string {
  if (word === undefined || !closest(word, candidates)) return "";
  return ` ${suggest(word, candidates)}`;
}
