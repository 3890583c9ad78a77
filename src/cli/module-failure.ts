import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { printable } from "../support/errors.js";
import { excerpt, locate, messageOf, toPath } from "./diagnosis.js";
import { InputError } from "./input-error.js";

/** How esbuild, which compiles for tsx, reports a mistake. Its columns count from 0. */
const COMPILER_REPORT = /^(.+):(\d+):(\d+): ERROR: (.*)$/m;
/** How Node heads a syntax error: the place, the line, and carets under it. */
const SYNTAX_REPORT = /^(.+):(\d+)\n.*\n([ \t]*)\^/m;

const REMEDIES: readonly (readonly [RegExp, string])[] = [
  [/Cannot find (package|module) 'eve-planner/, 'Run "npm install eve-planner" in the project of the module.'],
  [
    /Cannot use import statement|Unexpected token 'export'|Top-level await/,
    'Set "type": "module" in package.json, or name the file .mjs or .mts.',
  ],
  [/Unknown file extension/, "A module is a JavaScript or TypeScript file."],
];

/** Explains why a module could not be imported, at the line that is to blame where that can be found. */
export function moduleFailure(file: string, error: unknown): InputError {
  const compiled = COMPILER_REPORT.exec(messageOf(error));
  const cause = compiled?.[4] ?? messageOf(error).replace(/\nRequire stack:.*/s, "");
  const remedy = REMEDIES.find(([symptom]) => symptom.test(cause))?.[1];
  const message = remedy ? `${cause.replace(/\.$/, "")}. ${remedy}` : cause;
  const located = compiled
    ? locateCompilerError(compiled, message)
    : (locate(error, message) ?? locateSyntaxError(file, error, message));
  return new InputError(`Cannot load "${printable(file)}"${located ? `.\n${located}` : `: ${message}`}`);
}

function locateCompilerError([, reported = "", line, column]: RegExpExecArray, message: string): string | undefined {
  // tsx presents .mts and .cts files to the compiler as .ts.
  const file = [".ts", ".mts", ".cts"].map((ending) => reported.replace(/\.ts$/, ending)).find(existsSync);
  return file && excerpt({ file, line: Number(line), column: Number(column) + 1 }, message);
}

function locateSyntaxError(file: string, error: unknown, message: string): string | undefined {
  if (!(error instanceof SyntaxError)) return undefined;
  // For an ES module that does not parse, Node gives the place only when it checks the file by itself.
  const check = () => spawnSync(process.execPath, ["--check", "--", file], { encoding: "utf8" }).stderr;
  const report = SYNTAX_REPORT.exec(error.stack ?? "") ?? (/\.[cm]?js$/.test(file) && SYNTAX_REPORT.exec(check()));
  if (!report) return undefined;
  return excerpt({ file: toPath(report[1]!), line: Number(report[2]), column: report[3]!.length + 1 }, message);
}
