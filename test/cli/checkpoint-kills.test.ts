/* Kills `eve run --checkpoint --rollback` at seeded random moments. EVE_ROLLBACK_KILLS sets how often. */
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parseCheckpoint } from "../../src/cli/checkpoint/checkpoint-format.js";
import type { Checkpoint } from "../../src/execution/report.js";
import { randomSource } from "../oracle/random-task.js";
import { buildExecutable, forExecutable } from "./executable.js";
import { jsonLines, scratchFolder } from "./harness.js";
import { chainModule } from "./tasks.js";

const KILLS = Number(process.env.EVE_ROLLBACK_KILLS ?? 6);
const LENGTH = 24;
const { folder, write } = scratchFolder();
const start = buildExecutable(folder);

/** What a step or a compensation has noted of itself, outside the checkpoint. */
interface Call {
  readonly kind: "step" | "compensation";
  readonly n: number;
  readonly key: string;
  readonly read?: string;
}

/** The last step fails. With padding in the outputs, the file grows large on the way. */
function moduleFor(journal: string, padding: number): string {
  const note = (kind: Call["kind"]) => `
    const call = { kind: "${kind}", n: this.n, key: run.idempotencyKey, read };
    appendFileSync(${JSON.stringify(journal)}, JSON.stringify(call) + "\\n");
    await new Promise((resolve) => setTimeout(resolve, 1));`;
  const perform = `${note("step")}
    if (this.n === ${LENGTH}) throw new Error("The last step fails.");
    return run.provide(token(this.n), made + "x".repeat(${padding}));`;
  return forExecutable(chainModule(LENGTH, { perform, compensate: note("compensation") }));
}

function readReport(file: string): Checkpoint | undefined {
  const text = readFileSync(file, "utf8");
  return text === "" ? undefined : parseCheckpoint(text).report;
}

function readCalls(journal: string): Call[] {
  const text = readFileSync(journal, "utf8");
  // A kill may cut a line short.
  const wholeLines = text.slice(0, text.lastIndexOf("\n") + 1);
  return wholeLines === "" ? [] : (jsonLines(wholeLines) as unknown as Call[]);
}

/** `Begin` is the first step of the plan. */
const idOf = (n: number) => `e${n + 1}`;

/** Checks the calls of one process against the reports that the file held before and after it. */
function checkCalls(calls: readonly Call[], before: Checkpoint | undefined, after: Checkpoint): void {
  const recordedValue = (n: number) => after.results.findLast(({ step }) => step === idOf(n)).outputs[0].value;
  for (const { kind, n, key, read } of calls) {
    if (kind === "step") {
      expect(before?.rollbackAfter).toBeUndefined();
      expect(before?.done ?? []).not.toContain(idOf(n));
      expect([key, read]).toEqual([`${after.run}/${idOf(n)}`, recordedValue(n - 1)]);
    } else {
      expect(before?.compensated ?? []).not.toContain(idOf(n));
      expect([key, read]).toEqual([`${after.run}/${idOf(n)}/undo`, n < LENGTH ? recordedValue(n) : undefined]);
    }
  }
  if (before) expect(after.run).toBe(before.run);
  if (before?.results) expect(after.results.slice(0, before.results.length)).toEqual(before.results);
}

it("repeats no recorded step or compensation, and hands on the recorded values", async () => {
  const random = randomSource(14);
  const killsByPhase = { forwards: 0, rollback: 0 };

  for (let trial = 0; killsByPhase.forwards + killsByPhase.rollback < KILLS; trial++) {
    const file = write(`run${trial}.json`, "");
    const journal = write(`journal${trial}`, "");
    const module = write(`chain${trial}.mjs`, moduleFor(journal, trial % 2 === 0 ? 4000 : 0));
    const compensated = new Set<number>();

    for (let hasEnded = false; !hasEnded;) {
      const before = readReport(file);
      write(`journal${trial}`, "");
      const { child, outcome } = start(["run", module, "--json", "--rollback", "--checkpoint", file]);
      // The moment is counted in lines of the log, so that it does not depend on the machine's speed.
      let linesLeft = 1 + random.below(3 * LENGTH);
      const delay = random.below(4);
      child.stdout.on("data", (chunk) => {
        linesLeft -= String(chunk).split("\n").length - 1;
        if (linesLeft <= 0) setTimeout(() => child.kill("SIGKILL"), delay);
      });

      const { code, stderr } = await outcome;
      const after = readReport(file);
      const calls = readCalls(journal);
      if (after) checkCalls(calls, before, after);
      else expect(calls).toEqual([]);
      for (const { kind, n } of calls) if (kind === "compensation") compensated.add(n);

      hasEnded = code !== null;
      if (hasEnded) expect([code, stderr]).toEqual([1, expect.stringContaining("rolled back")]);
      else killsByPhase[after?.rollbackAfter ? "rollback" : "forwards"]++;
    }
    expect([...compensated]).toEqual(Array.from({ length: LENGTH }, (_, index) => LENGTH - index));
  }
  if (process.env.EVE_ROLLBACK_KILLS) console.log("Kills:", killsByPhase);
}, 1_800_000);
