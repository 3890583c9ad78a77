import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { Writable } from "node:stream";
import { afterAll } from "vitest";
import { main } from "../../src/cli/command-line.js";

export interface Outcome {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

interface Circumstances {
  readonly isTTY?: boolean;
  /** Ctrl-C is pressed as soon as either stream holds this text. */
  readonly interruptAt?: string;
  /** Every write to stdout fails with this code. */
  readonly stdoutError?: string;
}

/** Runs the command line in this process. */
export async function eve(argv: string[], { isTTY, interruptAt, stdoutError }: Circumstances = {}): Promise<Outcome> {
  const controller = new AbortController();
  const written = { stdout: "", stderr: "" };
  const collect = (name: keyof typeof written, code?: string) =>
    new Writable({
      write(chunk, _, done) {
        written[name] += String(chunk);
        if (interruptAt !== undefined && written[name].includes(interruptAt)) queueMicrotask(() => controller.abort());
        done(code === undefined ? undefined : Object.assign(new Error(code), { code }));
      },
    });
  const [stdout, stderr] = [collect("stdout", stdoutError), Object.assign(collect("stderr"), { isTTY })];
  return { code: await main(argv, { stdout, stderr, catchInterrupts: () => controller.signal }), ...written };
}

export function jsonLines(text: string): Record<string, unknown>[] {
  return text
    .trimEnd()
    .split("\n")
    .map((line) => JSON.parse(line) as Record<string, unknown>);
}

/** A temporary folder that lasts for one test file. `write` returns the path of the file. */
export function scratchFolder(): { folder: string; write: (name: string, content: string) => string } {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "eve-test-")));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  const write = (name: string, content: string) => {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, content);
    return path;
  };
  return { folder, write };
}
