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

const EXCERPT_RADIUS = 60;

/** A named text that turns offsets into positions and excerpts. */
export class Source {
  #lineStarts: number[] | undefined;

  constructor(
    readonly file: string,
    readonly text: string,
  ) {}

  position(offset: number): SourcePosition {
    const starts = (this.#lineStarts ??= this.#findLineStarts());
    let [low, high] = [0, starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle]! <= offset) low = middle;
      else high = middle - 1;
    }
    return { file: this.file, line: low + 1, column: offset - starts[low]! + 1 };
  }

  /** `file:line:column: message`, then the line with a caret under the offset. */
  describe(offset: number, message: string): string {
    const { line, column } = this.position(offset);
    const show = (text: string) => printable(text.replaceAll("\t", " "));
    const cut = column - 1 > EXCERPT_RADIUS;
    const left = (cut ? "..." : "") + show(this.text.slice(offset - Math.min(column - 1, EXCERPT_RADIUS), offset));
    const rest = /^[^\r\n]*/.exec(this.text.slice(offset, offset + EXCERPT_RADIUS + 1))![0];
    const right = show(rest.slice(0, EXCERPT_RADIUS)) + (rest.length > EXCERPT_RADIUS ? "..." : "");
    return `${printable(this.file)}:${line}:${column}: ${message}\n  ${left}${right}\n  ${" ".repeat(left.length)}^`;
  }

  #findLineStarts(): number[] {
    const starts = [0];
    for (const end of this.text.matchAll(/\r\n?|\n/g)) starts.push(end.index + end[0].length);
    return starts;
  }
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

export interface Place {
  readonly source: Source;
  readonly offset: number;
}

export function mistake({ source, offset }: Place, cause: string, code?: ErrorCode): SourceError {
  return new SourceError(source, offset, cause, code);
}

/** Gives a position to what the rest of the library refuses. */
export function positioned<Result>(place: Place, build: () => Result): Result {
  try {
    return build();
  } catch (error) {
    if (!isEveError(error) || error instanceof SourceError) throw error;
    // What follows the statement of a limit is a remedy in TypeScript.
    throw mistake(place, error.code === "too-large" ? error.message.replace(/\. .*/, ".") : error.message, error.code);
  }
}
