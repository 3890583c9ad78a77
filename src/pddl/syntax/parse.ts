import { quote } from "../../support/errors.js";
import { SourceError, type Source } from "../../support/source.js";
import { isOutOfPlace, surplusBracket, unclosedBracket } from "./brackets.js";
import { ASCII_CLASSES, CLOSE, COMMENT, CONTROL, FOLDED, OPEN, SPACE, classOf, fold } from "./characters.js";
import type { Expression, List } from "./expression.js";
import { MAX_BRACKET_DEPTH, MAX_EXPRESSIONS } from "./limits.js";

const [LINE_FEED, CARRIAGE_RETURN, COLON] = [10, 13, 58];

/** Reads a text into its top-level words and lists, in one pass and without recursion. */
export function parseExpressions(source: Source): Expression[] {
  const { text } = source;
  /** The items of all open lists, outermost first. Each list is cut from it whole, so that none has spare room. */
  const pending: Expression[] = [];
  /** For each open list: where its bracket is, and where its items begin in `pending`. */
  const [brackets, firstItems]: [number[], number[]] = [[], []];
  const close = (end: number): List => {
    return { source, offset: brackets.pop()!, text: undefined, items: pending.splice(firstItems.pop()!), end };
  };
  let [count, firstSurplus] = [0, -1];
  for (let offset = 0; offset < text.length;) {
    const code = text.charCodeAt(offset);
    const kind = code < 128 ? ASCII_CLASSES[code]! : classOf(code);
    if (kind === SPACE) offset++;
    else if (kind === COMMENT) offset = endOfLine(text, offset);
    else if (kind === CLOSE) {
      offset++;
      if (brackets.length > 0) pending.push(close(offset));
      else if (firstSurplus < 0) firstSurplus = offset - 1;
    } else if (++count > MAX_EXPRESSIONS) {
      throw new SourceError(source, offset, `A file holds at most ${MAX_EXPRESSIONS} words and lists.`, "too-large");
    } else if (kind === OPEN) {
      if (brackets.push(offset) > MAX_BRACKET_DEPTH)
        throw new SourceError(source, offset, `Brackets nest at most ${MAX_BRACKET_DEPTH} deep.`, "too-large");
      firstItems.push(pending.length);
      offset++;
    } else if (kind === CONTROL) {
      if (code === 0 && isPadding(text, offset)) break;
      throw controlCharacter(source, offset);
    } else {
      const start = offset;
      let folded = kind === FOLDED;
      for (offset++; offset < text.length; offset++) {
        const next = text.charCodeAt(offset);
        const nextKind = next < 128 ? ASCII_CLASSES[next]! : classOf(next);
        if (nextKind >= SPACE) break;
        if (nextKind === FOLDED) folded = true;
      }
      const word = folded ? fold(text.slice(start, offset)) : text.slice(start, offset);
      if (code === COLON && brackets.length > 2) {
        const isHead = firstItems.at(-1) === pending.length;
        if (isOutOfPlace(word, isHead)) {
          if (isHead) close(start);
          throw unclosedBracket(close(start), { source, offset: start, text: word, items: undefined, end: offset });
        }
      }
      pending.push({ source, offset: start, text: word, items: undefined, end: offset });
    }
  }
  if (brackets.length > 0 && firstSurplus < 0) throw unclosedBracket(close(text.length));
  if (firstSurplus >= 0) throw surplusBracket(pending, { source, offset: firstSurplus });
  return pending;
}

export function endOfLine(text: string, offset: number): number {
  let end = offset;
  for (; end < text.length; end++) {
    const code = text.charCodeAt(end);
    if (code === LINE_FEED || code === CARRIAGE_RETURN) break;
  }
  return end;
}

function isPadding(text: string, offset: number): boolean {
  return !/[^\s\0]/.test(text.slice(offset));
}

function controlCharacter(source: Source, offset: number): SourceError {
  const remedy = source.text.includes("\0")
    ? "The file is not text, or it is UTF-16 that was decoded as something else: pass its bytes."
    : "Remove it.";
  return new SourceError(source, offset, `Found the control character ${quote(source.text[offset]!)}. ${remedy}`);
}
