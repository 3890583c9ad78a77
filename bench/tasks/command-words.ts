import { SetupError } from "./setup-error.js";

const PIECE = /(?<space>\s+)|'(?<single>[^']*)'|"(?<double>(?:\\.|[^"\\])*)"|\\(?<escaped>.)|(?<plain>[^\s'"\\]+)|./gs;

/** Splits a command line into words by a shell's rules for quotes and backslashes, and expands nothing. */
export function splitWords(commandLine: string): string[] {
  const words: string[] = [];
  let startsWord = true;
  for (const match of commandLine.matchAll(PIECE)) {
    const { space, single, double, escaped, plain } = match.groups!;
    if (space === undefined) {
      const text = single ?? double?.replace(/\\(["\\$`])/g, "$1") ?? escaped ?? plain;
      if (text === undefined) throw new SetupError(`A ${match[0]} is left open in: ${commandLine}`);
      words.push(startsWord ? text : words.pop() + text);
    }
    startsWord = space !== undefined;
  }
  return words;
}
