import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/**
 * The path of a program that some tests need, by any of its names. Without it they are skipped, unless
 * EVE_REQUIRE_PROGRAMS is set.
 */
export function findProgram(tests: string, ...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const found = names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
  if (found) return found;
  if (process.env.EVE_REQUIRE_PROGRAMS) throw new Error(`${names[0]} is not on the PATH, and ${tests} need it.`);
  // The runner hides the console of a file whose tests are all skipped.
  process.stderr.write(`Skipped ${tests}: ${names[0]} is not on the PATH.\n`);
  return undefined;
}
