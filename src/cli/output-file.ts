import { accessSync, closeSync, constants, openSync, statSync, writeFileSync, type Stats } from "node:fs";
import { dirname } from "node:path";
import { fileError } from "./input-error.js";
import { printableLines } from "./terminal.js";

/** A file that results go to. It is checked before the search, and left alone until there is something to write. */
export class OutputFile {
  #descriptor: number | undefined;

  /** `inputs` are the files that the command has read, none of which may be overwritten. */
  constructor(
    private readonly path: string,
    inputs: readonly string[],
  ) {
    try {
      expectWritable(path, inputs);
    } catch (error) {
      throw fileError("write", path, error);
    }
  }

  /** Writes whole lines. The first call replaces what the file held. `isPrivate` concerns only a new file. */
  print(text: string, { isPrivate = false } = {}): void {
    try {
      this.#descriptor ??= openSync(this.path, "w", isPrivate ? 0o600 : 0o666);
      writeFileSync(this.#descriptor, printableLines(text));
    } catch (error) {
      throw fileError("write", this.path, error);
    }
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }
}

function expectWritable(path: string, inputs: readonly string[]): void {
  if (path === "") throw new Error("the name is empty");

  const existing = statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new Error("it is a folder, not a file");
  const isInput = existing?.isFile() && inputs.some((input) => isSameFile(statSync(input), existing));
  if (isInput) throw new Error("it is one of the inputs");

  accessSync(existing ? path : dirname(path), constants.W_OK);
}

/** Paths are not compared, because links give one file several. */
function isSameFile(first: Stats, second: Stats): boolean {
  return first.dev === second.dev && first.ino === second.ino;
}
