import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { describeEnd, runProcessGroup, type CommandLine } from "./process-group.js";
import { SetupError } from "./setup-error.js";

const CHECKOUT = fileURLToPath(new URL("../..", import.meta.url));
const EXECUTABLE = "dist/cli/main.js";
const BUILD_LIMIT_SECONDS = 600;

/** Copies the checkout's build, so that rebuilding cannot change a run under way. Returns its executable. */
export function copyCurrentBuild(workspace: string): string {
  if (!existsSync(path.join(CHECKOUT, EXECUTABLE)))
    throw new SetupError(`There is no ${EXECUTABLE} in ${CHECKOUT}. Run "npm run build" first.`);
  const folder = mkdtempSync(path.join(workspace, "build-"));
  for (const name of ["dist", "package.json"])
    cpSync(path.join(CHECKOUT, name), path.join(folder, name), { recursive: true });
  shareDependencies(folder);
  return path.join(folder, EXECUTABLE);
}

/** Exports a git revision and builds it, without touching the checkout. Returns its executable. */
export async function buildRevision(revision: string, workspace: string, signal: AbortSignal): Promise<string> {
  const folder = mkdtempSync(path.join(workspace, "build-"));
  const options = { folder, signal, limitSeconds: BUILD_LIMIT_SECONDS, environment: process.env };
  const run = async (...command: CommandLine) => {
    const end = await runProcessGroup(command, options);
    if (end.exitCode === 0) return;
    throw new SetupError(`Revision "${revision}" cannot be built: ${command[0]} ended with ${describeEnd(end)}`);
  };
  const archive = path.join(folder, "revision.tar");
  await run("git", "-C", CHECKOUT, "archive", "--output", archive, "--end-of-options", revision);
  await run("tar", "-xf", archive);
  if (readLockFile(folder) === readLockFile(CHECKOUT)) shareDependencies(folder);
  else await run("npm", "ci", "--ignore-scripts", "--include=dev", "--prefer-offline", "--no-audit");
  await run("npm", "run", "build");
  return path.join(folder, EXECUTABLE);
}

/** Fails once, before the run, where every task would otherwise count as a crash. */
export function requireStrategy(contestant: string, executable: string, strategy: string): void {
  const parameters = [executable, "plan", "--strategy", strategy, "--help"];
  const { status, stderr } = spawnSync(process.execPath, parameters, { encoding: "utf8", timeout: 30_000 });
  if (status !== 0) throw new SetupError(`"${contestant}" cannot run:\n${stderr.trim()}`);
}

function shareDependencies(folder: string): void {
  symlinkSync(path.join(CHECKOUT, "node_modules"), path.join(folder, "node_modules"));
}

function readLockFile(folder: string): string | undefined {
  const file = path.join(folder, "package-lock.json");
  return existsSync(file) ? readFileSync(file, "utf8") : undefined;
}
