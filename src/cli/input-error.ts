import { printable } from "../support/errors.js";

/** A mistake in what the command line was given. Its message is all that the user needs. */
export class InputError extends Error {
  override name = "InputError";
}

const REASONS_BY_CODE: Record<string, string> = {
  EACCES: "permission is denied",
  EISDIR: "it is a folder, not a file",
  ELOOP: "its symbolic links form a loop",
  ENOENT: "there is no such file or folder",
  ENOSPC: "the disk is full",
  ENOTDIR: "a part of its path is not a folder",
};

/** Whether this is an error of the operating system with one of the codes. */
export function hasCode(error: unknown, codes: readonly string[]): boolean {
  return codes.includes((error as NodeJS.ErrnoException).code ?? "");
}

/** Says in plain words why a file could not be used. `failure` is an error of the file system, or just its code. */
export function fileError(verb: "read" | "write", file: string, failure: unknown, remedy = ""): InputError {
  const { code = "", message } = failure as NodeJS.ErrnoException;
  const reason = REASONS_BY_CODE[code] ?? message;
  return new InputError(`Cannot ${verb} "${printable(file)}": ${reason}. ${remedy}`.trimEnd());
}
