import { closeSync, fstatSync, openSync, readSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { printable } from "../support/errors.js";
import { MAX_FILE_SIZE } from "../support/input.js";
import { closest } from "../support/suggest.js";
import { InputError, fileError } from "./input-error.js";

const CHUNK_BYTES = 2 ** 16;

/** The bytes of a file with its name, as the library's readers take them. */
export interface InputFile {
  readonly file: string;
  readonly content: Uint8Array;
}

/** Refuses a path that is missing or is a folder. */
export function expectFile(file: string): void {
  let isFolder;
  try {
    isFolder = statSync(file).isDirectory();
  } catch (error) {
    throw fileError("read", file, error, suggestSimilarFile(file));
  }
  if (isFolder) throw fileError("read", file, { code: "EISDIR" });
}

/** A sentence that offers a file of the same folder with nearly this name. It is empty if there is none. */
function suggestSimilarFile(file: string): string {
  try {
    const folder = dirname(file);
    const name = closest(basename(file), readdirSync(folder));
    return name === undefined ? "" : `Did you mean "${printable(join(folder, name))}"?`;
  } catch {
    return "";
  }
}

/** Reads a file or a pipe, but never much more than `limit` bytes of it. */
export function readInput(file: string, limit = MAX_FILE_SIZE): InputFile {
  expectFile(file);

  let descriptor: number | undefined;
  let content: Uint8Array | undefined;
  try {
    descriptor = openSync(file, "r");
    content = readUpTo(descriptor, limit);
  } catch (error) {
    throw fileError("read", file, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }

  if (content) return { file, content };
  const mebibytes = limit / 2 ** 20;
  throw new InputError(`"${printable(file)}" is larger than the limit of ${mebibytes} MiB. Is it the right file?`);
}

/** All of the content, or nothing if it has more than `limit` bytes. */
function readUpTo(descriptor: number, limit: number): Uint8Array | undefined {
  if (fstatSync(descriptor).size > limit) return undefined;

  // A pipe states no size, so the bytes are counted as well.
  const chunks: Uint8Array[] = [];
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  let total = 0;
  while (total <= limit) {
    const length = readSync(descriptor, buffer);
    if (length === 0) return Buffer.concat(chunks);
    chunks.push(Buffer.from(buffer.subarray(0, length)));
    total += length;
  }
  return undefined;
}
