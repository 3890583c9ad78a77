import { EveError, printable, type ErrorCode } from "../../support/errors.js";
import { sourceError, type SourcePlace } from "../../support/source.js";

/** An error in a program. It points into the text, unless that part of the program was built in code. */
export function programError(place: SourcePlace | undefined, code: ErrorCode, cause: string): EveError {
  return place ? sourceError(place, cause, code) : new EveError(code, cause);
}

/** A position such as ` (lift.olog:3:7)` to end a sentence with, or nothing if the place is unknown. */
export function positionSuffix(place: SourcePlace | undefined): string {
  if (!place) return "";
  const { file, line, column } = place.source.position(place.offset);
  return file === undefined ? "" : ` (${printable(file)}:${line}:${column})`;
}
