import { readFileSync } from "node:fs";
import { isAbsolute, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { describeValue, isEveError } from "../support/errors.js";
import { Source, type SourcePosition } from "../support/source.js";
import { InputError } from "./input-error.js";

const LIBRARY = fileURLToPath(new URL("..", import.meta.url));
/** What launcher.ts calls the bundled executable. */
const BUNDLE = "eve-planner/bundle.js";
/** An `async` frame only waited for the code that threw. */
const FRAME = /^\s+at (?!async )(?:[^(]*\()?(.+):(\d+):(\d+)\)?$/;

/** What to tell the user about an error. Only a defect of the program itself comes with a stack trace. */
export function diagnose(error: unknown): string {
  if (error instanceof InputError) return `error: ${error.message}`;
  if (isEveError(error) && "position" in error) return error.message;
  const located = locate(error);
  if (located) return located;
  const isDefect = isEveError(error) ? error.code === "internal" : error instanceof Error && thrownByLibrary(error);
  return isDefect ? `internal error: ${(error as Error).stack}` : `error: ${messageOf(error)}`;
}

/** JavaScript can throw anything. */
export function messageOf(error: unknown): string {
  if (error instanceof Error) return error.message || error.name;
  return typeof error === "string" ? error : `It threw ${describeValue(error)}.`;
}

/** The message at the innermost line of the user's own code that led to the error, if the stack has one. */
export function locate(error: unknown, message = messageOf(error)): string | undefined {
  if (!(error instanceof Error)) return undefined;
  const isUsers = ({ file }: SourcePosition) => !file.startsWith(LIBRARY) && !file.includes(`${sep}node_modules${sep}`);
  const frame = [...framesOf(error), ...(error.cause instanceof Error ? framesOf(error.cause) : [])].find(isUsers);
  return frame && excerpt(frame, message);
}

/** `file:line:column: message` and the line, or nothing if the file cannot be read. */
export function excerpt({ file, line, column }: SourcePosition, message: string): string | undefined {
  let text;
  try {
    text = readFileSync(file, "utf8");
  } catch {
    return undefined;
  }
  const lines = text.split("\n", line);
  if (lines.length < line) return undefined;
  const start = lines.slice(0, -1).reduce((offset, earlier) => offset + earlier.length + 1, 0);
  const nearby = relative(".", file);
  const source = new Source(nearby.startsWith("..") ? file : nearby, text);
  return source.describe(start + Math.min(column - 1, lines.at(-1)!.length), message);
}

export function toPath(location: string): string {
  return location.startsWith("file:") ? fileURLToPath(location) : location;
}

function thrownByLibrary(error: Error): boolean {
  return framesOf(error)[0]?.file.startsWith(LIBRARY) ?? false;
}

function framesOf(error: Error): SourcePosition[] {
  return (error.stack ?? "").split("\n").flatMap((text) => {
    const [, location = "", line, column] = FRAME.exec(text) ?? [];
    const file = location === BUNDLE ? LIBRARY : toPath(location);
    return isAbsolute(file) ? [{ file, line: Number(line), column: Number(column) }] : [];
  });
}
