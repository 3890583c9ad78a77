import { quote } from "../../support/errors.js";
import { SourceError, type Source } from "../../support/source.js";
import { isActionField, isSectionKeyword, surplusBracket, unclosedBracket } from "./bracket-errors.js";
import {
  ASCII_CLASSES,
  CLOSING_BRACKET,
  COMMENT_START,
  CONTROL,
  FOLDABLE,
  OPENING_BRACKET,
  PLAIN,
  QUESTION_MARK,
  SPACE,
  classOf,
  fold,
  type CharacterClass,
} from "./characters.js";
import type { List, SExpression, Word } from "./expression.js";
import { MAX_BRACKET_DEPTH, MAX_EXPRESSIONS } from "./limits.js";

/*
 * The parser makes one pass over the text, without recursion. Finished expressions wait on one stack. A "(" notes how
 * high that stack is, and its ")" replaces all that lies above that height by one list. In `(a (b c) d)`, the stack
 * goes from `a b c` to `a (b c)` at the first ")".
 *
 * Most of a file is read before the engine has optimised this code. So the loops over characters look ASCII up in the
 * table themselves, and call `classOf` only for the rest.
 */

const NULL_CHARACTER = 0;
const LINE_FEED = 10;
const CARRIAGE_RETURN = 13;
const COLON = 58;

/** The keywords of sections and the fields of actions stand inside two brackets: `(define (:action a :effect ...`. */
const SECTION_DEPTH = 2;

/** Reads a text into its top-level words and lists. */
export function parseExpressions(source: Source): SExpression[] {
  return new SExpressionParser(source).parse();
}

class SExpressionParser {
  /** The items of all open lists, outermost first. Each list is cut from it whole, so that none has spare room. */
  private readonly finished: SExpression[] = [];
  /** For each open list, the offset of its bracket. */
  private readonly openBrackets: number[] = [];
  /** For each open list, the index in `finished` at which its items begin. */
  private readonly firstItems: number[] = [];
  private expressionCount = 0;
  /** The offset of the first ")" that closed nothing. Parsing goes on, because the rest helps to explain the slip. */
  private firstSurplusBracket: number | undefined;

  constructor(private readonly source: Source) {}

  parse(): SExpression[] {
    const { source } = this;
    this.readCharacters();

    if (this.firstSurplusBracket !== undefined) {
      throw surplusBracket(this.finished, { source, offset: this.firstSurplusBracket });
    }
    if (this.openBrackets.length > 0) throw unclosedBracket(this.popList(source.text.length));
    return this.finished;
  }

  private readCharacters(): void {
    const { text } = this.source;
    let offset = 0;
    while (offset < text.length) {
      const code = text.charCodeAt(offset);
      const characterClass = code < 128 ? ASCII_CLASSES[code]! : classOf(code);
      switch (characterClass) {
        case SPACE:
          offset++;
          break;
        case OPENING_BRACKET:
          this.openList(offset);
          offset++;
          break;
        case CLOSING_BRACKET:
          this.closeList(offset);
          offset++;
          break;
        case PLAIN:
        case FOLDABLE:
        case QUESTION_MARK:
          offset = this.readWord(offset, characterClass);
          break;
        case COMMENT_START:
          offset = endOfLine(text, offset);
          break;
        case CONTROL:
          this.countExpression(offset);
          if (code === NULL_CHARACTER && isOnlyPadding(text.slice(offset))) return;
          throw controlCharacter(this.source, offset);
      }
    }
  }

  private openList(offset: number): void {
    this.countExpression(offset);
    if (this.openBrackets.length === MAX_BRACKET_DEPTH) {
      throw new SourceError(this.source, offset, `Brackets nest at most ${MAX_BRACKET_DEPTH} deep.`, "too-large");
    }
    this.openBrackets.push(offset);
    this.firstItems.push(this.finished.length);
  }

  private closeList(offset: number): void {
    if (this.openBrackets.length > 0) this.finished.push(this.popList(offset + 1));
    else this.firstSurplusBracket ??= offset;
  }

  /** Takes the innermost open list off the stacks. */
  private popList(end: number): List {
    const offset = this.openBrackets.pop()!;
    const items = this.finished.splice(this.firstItems.pop()!);
    return { source: this.source, offset, text: undefined, items, end };
  }

  /** Reads the word that begins at `start`, and returns the offset just after it. */
  private readWord(start: number, classOfFirst: CharacterClass): number {
    this.countExpression(start);
    const { source } = this;
    const { text } = source;

    let needsFolding = classOfFirst === FOLDABLE;
    let end = start + 1;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      const characterClass = code < 128 ? ASCII_CLASSES[code]! : classOf(code);
      if (characterClass >= SPACE) break;
      if (characterClass === FOLDABLE) needsFolding = true;
    }

    const written = text.slice(start, end);
    const word: Word = { source, offset: start, text: needsFolding ? fold(written) : written, items: undefined, end };
    if (text.charCodeAt(start) === COLON) this.refuseKeywordTooDeep(word);
    this.finished.push(word);
    return end;
  }

  /** A section or a field of an action that stands inside too many brackets shows that one of them was not closed. */
  private refuseKeywordTooDeep(keyword: Word): void {
    if (this.openBrackets.length <= SECTION_DEPTH) return;
    const beginsList = this.firstItems.at(-1) === this.finished.length;
    const isMisplaced = isActionField(keyword.text) || (beginsList && isSectionKeyword(keyword.text));
    if (!isMisplaced) return;

    // The bracket just before the keyword is its own, so the unclosed one lies further out.
    if (beginsList) this.popList(keyword.offset);
    throw unclosedBracket(this.popList(keyword.offset), keyword);
  }

  private countExpression(offset: number): void {
    this.expressionCount++;
    if (this.expressionCount <= MAX_EXPRESSIONS) return;
    const problem = `A file holds at most ${MAX_EXPRESSIONS} words and lists.`;
    throw new SourceError(this.source, offset, problem, "too-large");
  }
}

function endOfLine(text: string, offset: number): number {
  let end = offset;
  for (; end < text.length; end++) {
    const code = text.charCodeAt(end);
    if (code === LINE_FEED || code === CARRIAGE_RETURN) break;
  }
  return end;
}

/** Some programs fill the end of a file with null characters. */
function isOnlyPadding(rest: string): boolean {
  return !/[^\s\0]/.test(rest);
}

function controlCharacter(source: Source, offset: number): SourceError {
  const remedy = source.text.includes("\0")
    ? "The file is not text, or it is UTF-16 that was decoded as something else: pass its bytes."
    : "Remove it.";
  return new SourceError(source, offset, `Found the control character ${quote(source.text[offset]!)}. ${remedy}`);
}
