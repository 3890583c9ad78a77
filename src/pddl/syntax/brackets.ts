import { quote } from "../../support/errors.js";
import { mistake, type Place, type SourceError } from "../../support/source.js";
import { describe, headOf, type Expression, type List, type Word } from "./expression.js";

/*
 * A wrong bracket shows only much later, often at the end of the file. These guess where it went wrong, from what PDDL
 * allows inside what and from the indentation. They run only when the text is already known to be wrong.
 */

const SECTIONS = new Set(
  ":domain :requirements :types :constants :predicates :functions :action :derived :objects :init :goal :metric".split(
    " ",
  ),
);
const ACTION_FIELDS = new Set([":parameters", ":precondition", ":effect"]);
const OPERAND_COUNTS = new Map([
  ...["not", ":goal", ":domain"].map((head) => [head, 1] as const),
  ...["imply", "when", "forall", "exists", "=", "increase", ":derived", ":metric"].map((head) => [head, 2] as const),
]);

/** Whether a keyword that was met more than two brackets deep shows that one of them should have been closed. */
export function isOutOfPlace(keyword: string, beginsList: boolean): boolean {
  return ACTION_FIELDS.has(keyword) || (beginsList && SECTIONS.has(keyword));
}

/**
 * A list that lacks its ")" takes its parent's, and so becomes that parent's last item. The culprit is therefore the
 * list that was found open, or its last item, or the last item of that, and so on.
 */
export function unclosedBracket(open: List, intruder?: Word): SourceError {
  const suspects: List[] = [];
  for (let list: Expression | undefined = open; list?.items; list = list.items.at(-1)) suspects.push(list);
  for (const firstStranger of [firstMisfit, firstOutdented]) {
    for (const suspect of suspects.toReversed()) {
      const stranger = firstStranger(suspect);
      if (stranger) return neverClosed(suspect, stranger);
    }
  }
  return neverClosed(open, intruder);
}

function neverClosed(list: List, next: Expression | undefined): SourceError {
  const where = next ? `before ${describe(next)} on line ${lineOf(next)}` : "at the end of the file";
  const opening = quote(`(${headOf(list) ?? ""}`);
  return mistake(list, `The bracket of ${opening} is never closed. A ")" is probably missing ${where}.`);
}

/** The first item that a list with this head cannot hold. */
function firstMisfit(list: List): Expression | undefined {
  const head = headOf(list);
  if (head === undefined || head === "and" || head === "or" || head === "define") return undefined;
  const count = OPERAND_COUNTS.get(head);
  if (count !== undefined) return list.items[count + 1];
  if (head.startsWith(":")) return undefined;
  return list.items.find((item) => item.items && headOf(item) !== "either");
}

/** The first item that begins a line no further right than the line on which its list began. */
function firstOutdented(list: List): Expression | undefined {
  // The bodies of these are often not indented at all.
  if (headOf(list) === "define" || headOf(list)?.startsWith(":")) return undefined;
  const { source } = list;
  const { line, column } = source.position(list.offset);
  const indentation = source.text.slice(list.offset - column + 1).search(/\S/);
  return list.items.find((item, index) => {
    const position = source.position(item.offset);
    return index > 1 && position.line > line && position.column - 1 <= indentation;
  });
}

/** One ")" too many closes a list early, so that what should be its next item follows it instead. */
export function surplusBracket(topLevel: readonly Expression[], unmatched: Place): SourceError {
  const start = topLevel.findIndex((expression) => headOf(expression) === "define");
  const sections = topLevel[start]?.items?.slice(1) ?? [];
  for (const [index, section] of sections.entries()) {
    const previous = sections[index - 1];
    if (previous?.items && !headOf(section)?.startsWith(":")) return closedEarly(previous, section);
    if (headOf(section) !== ":action") continue;
    const items = section.items!;
    const stray = items.findIndex((item, at) => at > 2 && item.items && items[at - 1]!.items);
    if (stray >= 0) return closedEarly(items[stray - 1] as List, items[stray]!);
  }
  const follower = start < 0 ? undefined : topLevel[start + 1];
  if (follower && follower.offset < unmatched.offset) return closedEarly(topLevel[start] as List, follower);
  return mistake(unmatched, 'This ")" closes nothing. Remove it, or add the "(" that it belongs to.');
}

function closedEarly(list: List, next: Expression): SourceError {
  const problem = `This ")" closes ${describe(list)} of line ${lineOf(list)}, although ${describe(next)} follows on line ${lineOf(next)}.`;
  const remedy = 'There is probably one ")" too many, or one "(" too few, at or before it.';
  return mistake({ source: list.source, offset: list.end - 1 }, `${problem} ${remedy}`);
}

function lineOf({ source, offset }: Place): number {
  return source.position(offset).line;
}
