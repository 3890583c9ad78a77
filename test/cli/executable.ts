/* Runs `eve` as a process of its own, for tests that kill it or start several. */
import { spawn, type ChildProcessWithoutNullStreams } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { buildSync } from "esbuild";
import type { Outcome } from "./harness.js";

const ENTRY = new URL("../../src/cli/process-entry.ts", import.meta.url);

export interface EveProcess {
  readonly child: ChildProcessWithoutNullStreams;
  readonly outcome: Promise<Outcome>;
  /** Resolves to true once stdout holds the text, or to false if the process ends first. */
  readonly prints: (text: string) => Promise<boolean>;
}

/** Makes a module's source take the library from the executable, which has no package beside it. */
export function forExecutable(source: string): string {
  return source.replace(/import (\{.*\}) from "eve-planner";/, "const $1 = globalThis.library;");
}

/** Builds the executable in the folder, and returns the function that starts it there. */
export function buildExecutable(folder: string): (argv: string[]) => EveProcess {
  const outfile = join(folder, "executable.cjs");
  const contents = `import * as library from "../index.ts"; import "./process-entry.ts"; globalThis.library = library;`;
  buildSync({
    stdin: { contents, resolveDir: fileURLToPath(new URL(".", ENTRY)) },
    outfile,
    bundle: true,
    platform: "node",
    target: "node20",
    logLevel: "silent",
    external: ["tsx"],
    ignoreAnnotations: true,
    define: { "import.meta.url": JSON.stringify(ENTRY) },
  });
  return (argv) => follow(spawn(process.execPath, [outfile, ...argv], { cwd: folder, timeout: 50_000 }));
}

function follow(child: ChildProcessWithoutNullStreams): EveProcess {
  const written = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) child[name].on("data", (chunk) => (written[name] += String(chunk)));
  const outcome = new Promise<Outcome>((resolve) => child.on("close", (code) => resolve({ code, ...written })));

  function prints(text: string): Promise<boolean> {
    return new Promise((resolve) => {
      const check = () => written.stdout.includes(text) && resolve(true);
      check();
      child.stdout.on("data", check);
      void outcome.then(() => resolve(false));
    });
  }
  return { child, outcome, prints };
}
