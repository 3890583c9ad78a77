import { quote } from "../../support/errors.js";
import { sourceError, type SourcePlace, type SourceError } from "../../support/source.js";
import { closingBracketOf, describe, headOf, lineOf, type List, type SExpression, type Word } from "./expression.js";
import { ACTION_FIELDS } from "./keywords.js";

/*
 * A wrong bracket shows only much later, often at the end of the file. These functions guess where it went wrong, from
 * what PDDL allows inside what and from the indentation. They run only when the text is already known to be wrong.
 */

const SECTION_KEYWORDS = new Set([
  ":domain",
  ":requirements",
  ":types",
  ":constants",
  ":predicates",
  ":functions",
  ":action",
  ":derived",
  ":objects",
  ":init",
  ":goal",
  ":metric",
]);

/** The heads that take a fixed number of operands. */
const OPERAND_COUNTS = new Map([
  ["not", 1],
  [":goal", 1],
  [":domain", 1],
  ["imply", 2],
  ["when", 2],
  ["forall", 2],
  ["exists", 2],
  ["=", 2],
  ["increase", 2],
  [":derived", 2],
  [":metric", 2],
]);

export function isSectionKeyword(keyword: string): boolean {
  return SECTION_KEYWORDS.has(keyword);
}

export function isActionField(keyword: string): boolean {
  return ACTION_FIELDS.includes(keyword);
}

/**
 * A list that lacks its ")" takes its parent's, and so becomes that parent's last item. The list to blame is therefore
 * the one that was found open, or its last item, or the last item of that, and so on. The innermost of these that holds
 * something which should have come after it is chosen. The grammar is better evidence of that than the indentation.
 *
 * @param misplacedKeyword - What showed that the list is open, unless the end of the file did.
 */
export function unclosedBracket(open: List, misplacedKeyword?: Word): SourceError {
  const candidates = lastListsWithin(open).reverse();
  for (const findForeignItem of [firstUngrammaticalItem, firstOutdentedItem]) {
    for (const candidate of candidates) {
      const foreignItem = findForeignItem(candidate);
      if (foreignItem) return neverClosed(candidate, foreignItem);
    }
  }
  return neverClosed(open, misplacedKeyword);
}

/** A list, its last item, the last item of that, and so on for as long as they are lists. */
function lastListsWithin(outermost: List): List[] {
  const lists: List[] = [];
  let last: SExpression | undefined = outermost;
  while (last?.items) {
    lists.push(last);
    last = last.items.at(-1);
  }
  return lists;
}

function neverClosed(list: List, next: SExpression | undefined): SourceError {
  const where = next ? `before ${describe(next)} on line ${lineOf(next)}` : "at the end of the file";
  const opening = quote(`(${headOf(list) ?? ""}`);
  return sourceError(list, `The bracket of ${opening} is never closed. A ")" is probably missing ${where}.`);
}

/** The first item that a list with this head cannot hold. */
function firstUngrammaticalItem(list: List): SExpression | undefined {
  const head = headOf(list);
  if (head === undefined || head === "and" || head === "or" || head === "define") return undefined;

  const operandCount = OPERAND_COUNTS.get(head);
  if (operandCount !== undefined) return list.items[operandCount + 1];
  if (isSection(list)) return undefined;

  // This is a fact or its declaration, in which only a type can have brackets.
  return list.items.find((item) => item.items && headOf(item) !== "either");
}

/** The first item that begins a line no further right than the line on which its list began. */
function firstOutdentedItem(list: List): SExpression | undefined {
  // The bodies of these are often not indented at all.
  if (headOf(list) === "define" || isSection(list)) return undefined;

  const { source } = list;
  const opening = source.position(list.offset);
  const lineStart = list.offset - opening.column + 1;
  const indentation = source.text.slice(lineStart).search(/\S/);
  return list.items.slice(2).find((item) => {
    const { line, column } = source.position(item.offset);
    return line > opening.line && column - 1 <= indentation;
  });
}

/** One ")" too many closes a list early, so that what should be its next item follows it instead. */
export function surplusBracket(topLevel: readonly SExpression[], unmatched: SourcePlace): SourceError {
  const index = topLevel.findIndex((expression) => headOf(expression) === "define");
  const definition = topLevel[index];
  if (definition?.items) {
    const error = closedEarlyWithin(definition);
    if (error) return error;

    const follower = topLevel[index + 1];
    if (follower && follower.offset < unmatched.offset) return closedEarly(definition, follower);
  }
  return sourceError(unmatched, 'This ")" closes nothing. Remove it, or add the "(" that it belongs to.');
}

/** Looks for something that is no section among the sections, and for a list without a keyword inside an action. */
function closedEarlyWithin(definition: List): SourceError | undefined {
  const sections = definition.items.slice(1);
  for (const [index, section] of sections.entries()) {
    const previous = sections[index - 1];
    if (previous?.items && !isSection(section)) return closedEarly(previous, section);

    if (section.items && headOf(section) === ":action") {
      const error = closedEarlyInAction(section);
      if (error) return error;
    }
  }
  return undefined;
}

/** After the name of an action, keywords and lists alternate, so two lists in a row are wrong. */
function closedEarlyInAction({ items }: List): SourceError | undefined {
  for (let index = 3; index < items.length; index++) {
    const previous = items[index - 1]!;
    const item = items[index]!;
    if (previous.items && item.items) return closedEarly(previous, item);
  }
  return undefined;
}

function closedEarly(list: List, next: SExpression): SourceError {
  const closed = `${describe(list)} of line ${lineOf(list)}`;
  const problem = `This ")" closes ${closed}, although ${describe(next)} follows on line ${lineOf(next)}.`;
  const remedy = 'There is probably one ")" too many, or one "(" too few, at or before it.';
  return sourceError(closingBracketOf(list), `${problem} ${remedy}`);
}

function isSection(expression: SExpression): boolean {
  return headOf(expression)?.startsWith(":") ?? false;
}
