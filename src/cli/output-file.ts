import { accessSync, closeSync, constants, openSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { fileError } from "./input-error.js";
import { printableLines } from "./terminal.js";

/** The target of `-o`. It is checked before the search, and left alone until there is something to write. */
export class OutputFile {
  #descriptor: number | undefined;

  constructor(
    private readonly file: string,
    inputs: readonly string[],
  ) {
    this.#attempt(() => {
      if (file === "") throw new Error("the name is empty");
      const target = statSync(file, { throwIfNoEntry: false });
      if (target?.isDirectory()) throw new Error("it is a folder, not a file");
      const isTarget = (input: string) => {
        const { dev, ino } = statSync(input);
        return dev === target?.dev && ino === target.ino;
      };
      if (target?.isFile() && inputs.some(isTarget)) throw new Error("it is one of the inputs");
      accessSync(target ? file : dirname(file), constants.W_OK);
    });
  }

  print(text: string): void {
    this.#attempt(() => writeFileSync((this.#descriptor ??= openSync(this.file, "w")), printableLines(text)));
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }

  #attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      throw fileError("write", this.file, error);
    }
  }
}
