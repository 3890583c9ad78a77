import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { readFile } from "node:fs/promises";
import path from "node:path";

export type CommandLine = readonly [program: string, ...parameters: string[]];

export interface ProcessOptions {
  /** The working folder, which also receives what the process prints. */
  readonly folder: string;
  readonly limitSeconds: number;
  readonly signal: AbortSignal;
  /** Only PATH by default, since variables such as NODE_OPTIONS can triple the time that start-up takes. */
  readonly environment?: NodeJS.ProcessEnv;
}

export interface ProcessEnd {
  readonly seconds: number;
  readonly timedOut: boolean;
  /** As a shell would report it: 127 if it could not start. Null if a signal ended it. */
  readonly exitCode: number | null;
  readonly output: string;
  readonly errorOutput: string;
}

/** Runs a command without a shell, in a process group of its own, of which nothing outlives the call. */
export async function runProcessGroup(command: CommandLine, options: ProcessOptions): Promise<ProcessEnd> {
  const { folder, limitSeconds, signal, environment = { PATH: process.env.PATH } } = options;
  signal.throwIfAborted();
  // Pipes would make the process wait for this one, and this one work while the clock runs.
  const outputFile = path.join(folder, ".stdout");
  const errorFile = path.join(folder, ".stderr");
  const descriptors = [openSync(outputFile, "w"), openSync(errorFile, "w")];

  const start = performance.now();
  const child = spawn(command[0], command.slice(1), {
    cwd: folder,
    env: environment,
    detached: true,
    stdio: ["ignore", ...descriptors],
  });
  const kill = () => killGroup(child.pid);
  let timedOut = false;
  const timer = setTimeout(() => {
    timedOut = true;
    kill();
  }, limitSeconds * 1000);
  signal.addEventListener("abort", kill);
  const startFailure = await once(child, "exit").then(
    () => undefined,
    (error: Error) => error.message,
  );
  const seconds = (performance.now() - start) / 1000;

  clearTimeout(timer);
  signal.removeEventListener("abort", kill);
  kill();
  for (const descriptor of descriptors) closeSync(descriptor);
  signal.throwIfAborted();
  return {
    seconds,
    timedOut,
    exitCode: startFailure ? 127 : child.exitCode,
    output: await readFile(outputFile, "utf8"),
    errorOutput: startFailure ?? (await readFile(errorFile, "utf8")),
  };
}

function killGroup(leader: number | undefined): void {
  if (leader === undefined) return;
  try {
    process.kill(-leader, "SIGKILL");
  } catch {
    // The group is already empty.
  }
}

/** One line on how a process ended, with the most telling thing that it printed. */
export function describeEnd({ exitCode, output, errorOutput }: ProcessEnd): string {
  const lines = (errorOutput.trim() || output.trim()).split("\n");
  const telling = lines.find((line) => /error(:| \[)/i.test(line)) ?? lines.at(-1)!;
  const cause = exitCode === null ? "killed by a signal" : `exit code ${exitCode}`;
  return telling ? `${cause}: ${telling.trim().slice(0, 300)}` : cause;
}
