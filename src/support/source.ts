/* Places in a text, and errors that point at them. Readers keep only offsets, and lines are counted on demand. */
import { EveError, isEveError, printable, type ErrorCode } from "./errors.js";

/** A place in a text. Lines and columns count from 1. */
export interface SourcePosition {
  /** The name under which the text was given. */
  readonly file: string;
  /** The line. */
  readonly line: number;
  /** The column, in UTF-16 units. */
  readonly column: number;
}

/** An excerpt shows at most this many characters on each side of its place. */
const EXCERPT_RADIUS = 60;

/** A named text that turns offsets into positions and excerpts. */
export class Source {
  #lineStarts: number[] | undefined;

  constructor(
    readonly file: string,
    readonly text: string,
  ) {}

  position(offset: number): SourcePosition {
    this.#lineStarts ??= findLineStarts(this.text);
    const lineIndex = lastIndexAtMost(this.#lineStarts, offset);
    const lineStart = this.#lineStarts[lineIndex]!;
    return { file: this.file, line: lineIndex + 1, column: offset - lineStart + 1 };
  }

  /** `file:line:column: message`, then the line with a caret under the offset. */
  describe(offset: number, message: string): string {
    const { line, column } = this.position(offset);
    const before = this.#excerptBefore(offset, column);
    const after = this.#excerptFrom(offset);

    const heading = `${printable(this.file)}:${line}:${column}: ${message}`;
    const caret = `${" ".repeat(before.length)}^`;
    return `${heading}\n  ${before}${after}\n  ${caret}`;
  }

  #excerptBefore(offset: number, column: number): string {
    const available = column - 1;
    const start = offset - Math.min(available, EXCERPT_RADIUS);
    const excerpt = displayed(this.text.slice(start, offset));
    return available > EXCERPT_RADIUS ? `...${excerpt}` : excerpt;
  }

  #excerptFrom(offset: number): string {
    // One character more than is shown tells whether the line goes on.
    const following = this.text.slice(offset, offset + EXCERPT_RADIUS + 1);
    const restOfLine = /^[^\r\n]*/.exec(following)![0];
    const excerpt = displayed(restOfLine.slice(0, EXCERPT_RADIUS));
    return restOfLine.length > EXCERPT_RADIUS ? `${excerpt}...` : excerpt;
  }
}

function findLineStarts(text: string): number[] {
  const starts = [0];
  for (const lineEnd of text.matchAll(/\r\n?|\n/g)) starts.push(lineEnd.index + lineEnd[0].length);
  return starts;
}

/** A binary search for the last of some ascending numbers that does not exceed the limit. */
function lastIndexAtMost(ascending: readonly number[], limit: number): number {
  let low = 0;
  let high = ascending.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (ascending[middle]! <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A tab becomes one space, so that the caret below it stays in line. */
function displayed(text: string): string {
  return printable(text.replaceAll("\t", " "));
}

/** A mistake in a text. The message holds the position, the cause and the line. */
export class SourceError extends EveError {
  /** The name of the class. */
  override name = "SourceError";
  /** Where the mistake is. */
  readonly position: SourcePosition;

  /** @internal */
  constructor(source: Source, offset: number, cause: string, code: ErrorCode = "invalid-source") {
    super(code, source.describe(offset, cause));
    this.position = source.position(offset);
  }
}

/** Where something was read. It is cheap to keep, and gives a line and a column if a message needs them. */
export interface SourcePlace {
  readonly source: Source;
  readonly offset: number;
}

/** Makes the error for a mistake at a place. */
export function sourceError({ source, offset }: SourcePlace, cause: string, code?: ErrorCode): SourceError {
  return new SourceError(source, offset, cause, code);
}

/** Calls `build`. If the library refuses what it builds, the error is thrown anew as a mistake at the place. */
export function withSourcePlace<Result>(place: SourcePlace, build: () => Result): Result {
  try {
    return build();
  } catch (error) {
    if (!isEveError(error) || error instanceof SourceError) throw error;

    // After its first sentence, the message of a limit gives a remedy in TypeScript, which is no help in a file.
    const cause = error.code === "too-large" ? error.message.replace(/\. .*/, ".") : error.message;
    throw sourceError(place, cause, error.code);
  }
}
