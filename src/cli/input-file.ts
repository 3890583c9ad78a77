import { closeSync, fstatSync, openSync, readSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { printable } from "../support/errors.js";
import { MAX_FILE_SIZE } from "../support/input.js";
import { closest } from "../support/suggest.js";
import { InputError, fileError } from "./input-error.js";

const CHUNK_BYTES = 2 ** 16;

/** Refuses a path that is missing or is a folder. */
export function expectFile(file: string): void {
  let isFolder;
  try {
    isFolder = statSync(file).isDirectory();
  } catch (error) {
    throw fileError("read", file, error, suggestNeighbour(file));
  }
  if (isFolder) throw fileError("read", file, { code: "EISDIR" });
}

function suggestNeighbour(file: string): string {
  try {
    const name = closest(basename(file), readdirSync(dirname(file)));
    return name === undefined ? "" : `Did you mean "${printable(join(dirname(file), name))}"?`;
  } catch {
    return "";
  }
}

/** Reads a file or a pipe, but never much more than `limit` bytes of it. */
export function readInput(file: string, limit = MAX_FILE_SIZE): { file: string; content: Uint8Array } {
  expectFile(file);
  let descriptor, content;
  try {
    content = readUpTo((descriptor = openSync(file, "r")), limit);
  } catch (error) {
    throw fileError("read", file, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  if (content) return { file, content };
  throw new InputError(
    `"${printable(file)}" is larger than the limit of ${limit / 2 ** 20} MiB. Is it the right file?`,
  );
}

function readUpTo(descriptor: number, limit: number): Uint8Array | undefined {
  // A pipe states no size, so the bytes are counted as well.
  const { size } = fstatSync(descriptor);
  if (size > limit) return undefined;
  const chunks: Uint8Array[] = [];
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let total = 0; total <= limit;) {
    const length = readSync(descriptor, buffer);
    if (length === 0) return Buffer.concat(chunks);
    chunks.push(Buffer.from(buffer.subarray(0, length)));
    total += length;
  }
  return undefined;
}
