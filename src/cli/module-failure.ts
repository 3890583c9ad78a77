/* Explains why a user's module could not be imported. The compiler and Node each give the place in their own way. */
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { printable } from "../support/errors.js";
import { describeAt, describeInUserCode, messageOf, toPath } from "./diagnosis.js";
import { InputError } from "./input-error.js";

/** How esbuild, which compiles for tsx, reports a mistake. Its columns count from 0. */
const COMPILER_REPORT = /^(?<file>.+):(?<line>\d+):(?<column>\d+): ERROR: (?<cause>.*)$/m;
/** How Node heads a syntax error: the place, the line, and carets under it. */
const SYNTAX_REPORT = /^(?<location>.+):(?<line>\d+)\n.*\n(?<indent>[ \t]*)\^/m;

type CompilerReport = Record<"file" | "line" | "column" | "cause", string>;
type SyntaxReport = Record<"location" | "line" | "indent", string>;

const KNOWN_FAILURES = [
  {
    symptom: /Cannot find (package|module) 'eve-planner/,
    remedy: 'Run "npm install eve-planner" in the project of the module.',
  },
  {
    symptom: /Cannot use import statement|Unexpected token 'export'|Top-level await/,
    remedy: 'Set "type": "module" in package.json, or name the file .mjs or .mts.',
  },
  { symptom: /Unknown file extension/, remedy: "A module is a JavaScript or TypeScript file." },
];

/** The error to show for a failed import, at the line that is to blame where that can be found. */
export function moduleFailure(file: string, error: unknown): InputError {
  const compilerReport = COMPILER_REPORT.exec(messageOf(error))?.groups as CompilerReport | undefined;
  const cause = compilerReport?.cause ?? messageOf(error).replace(/\nRequire stack:.*/s, "");
  const message = withRemedy(cause);

  const located = compilerReport
    ? describeCompilerError(compilerReport, message)
    : (describeInUserCode(error, message) ?? describeSyntaxError(file, error, message));
  const heading = `Cannot load "${printable(file)}"`;
  return new InputError(located ? `${heading}.\n${located}` : `${heading}: ${message}`);
}

function withRemedy(cause: string): string {
  const known = KNOWN_FAILURES.find(({ symptom }) => symptom.test(cause));
  return known ? `${cause.replace(/\.$/, "")}. ${known.remedy}` : cause;
}

function describeCompilerError(report: CompilerReport, message: string): string | undefined {
  // tsx presents .mts and .cts files to the compiler as .ts.
  const candidates = [".ts", ".mts", ".cts"].map((extension) => report.file.replace(/\.ts$/, extension));
  const file = candidates.find(existsSync);
  if (!file) return undefined;
  return describeAt({ file, line: Number(report.line), column: Number(report.column) + 1 }, message);
}

function describeSyntaxError(file: string, error: unknown, message: string): string | undefined {
  if (!(error instanceof SyntaxError)) return undefined;
  const report = readSyntaxReport(error.stack ?? "") ?? checkSyntax(file);
  if (!report) return undefined;

  const position = { file: toPath(report.location), line: Number(report.line), column: report.indent.length + 1 };
  return describeAt(position, message);
}

/** For an ES module that does not parse, Node gives the place only when it checks the file by itself. */
function checkSyntax(file: string): SyntaxReport | undefined {
  const isJavaScript = /\.[cm]?js$/.test(file);
  if (!isJavaScript) return undefined;
  const { stderr } = spawnSync(process.execPath, ["--check", "--", file], { encoding: "utf8" });
  return readSyntaxReport(stderr);
}

function readSyntaxReport(text: string): SyntaxReport | undefined {
  return SYNTAX_REPORT.exec(text)?.groups as SyntaxReport | undefined;
}
