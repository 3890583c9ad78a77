import { InvalidArgumentError, type Command } from "commander";
import { LONGEST_DELAY } from "../../execution/clock.js";
import { ExecutionError } from "../../execution/report.js";
import { KnowledgeBase } from "../../objects/knowledge-base.js";
import type { ExecuteOptions } from "../../objects/run.js";
import type { UrPlan } from "../../objects/ur-plan.js";
import { isEveError, printable } from "../../support/errors.js";
import { CheckpointFile } from "../checkpoint-file.js";
import { locate } from "../diagnosis.js";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { withModuleTask } from "../module-task.js";
import { agentRoleOption } from "../plan-list.js";
import {
  EXIT_OF_RESULT,
  addSearchOptions,
  describeEnding,
  describeSolution,
  parseAmount,
  parseCount,
  startSearch,
  type PlanningTask,
  type SearchOptions,
} from "../planning.js";
import type { Invocation } from "../program.js";
import { logRun } from "../run-log.js";
import { showRunProgress } from "../run-progress.js";

interface RunOptions extends SearchOptions {
  readonly concurrency?: number;
  readonly stepTimeout?: number;
  readonly retries?: number;
  readonly stopTimeout?: number;
  readonly checkpoint?: string;
  readonly html?: string;
  readonly agentRole?: string[];
  readonly json?: true;
}

export function define(command: Command, invocation: Invocation): void {
  command
    .description("find a plan for a module, and execute it")
    .argument("<module>", "a JavaScript or TypeScript file whose default export is { actions, facts, goals }");
  addSearchOptions(command)
    .option("--concurrency <number>", "run at most this many steps at once", parseCount)
    .option("--step-timeout <seconds>", "fail an attempt at a step that takes longer than this", parseAmount)
    .option("--retries <number>", "try a failed step again, at most this many times", parseRetries)
    .option("--stop-timeout <seconds>", "wait this long for a step that has been told to stop", parseAmount)
    .option("--checkpoint <file>", "record the run in this file, and resume it if the file exists")
    .option("--html <file>", "afterwards, write a page with the plan and the run's timeline to this file")
    .addOption(agentRoleOption())
    .option("--json", "print each event as one line of JSON")
    .action(async (file: string, options: RunOptions) => {
      const work = (task: PlanningTask) => run(task, file, options, invocation);
      invocation.exitCode = await withModuleTask(file, invocation.terminal, options.json ? "stderr" : "stdout", work);
    });
}

function parseRetries(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, 0 or more.");
}

const inMilliseconds = (seconds: number | undefined) => seconds && Math.min(seconds * 1000, LONGEST_DELAY);

async function run(task: PlanningTask, module: string, options: RunOptions, invocation: Invocation): Promise<ExitCode> {
  const { terminal } = invocation;
  const { concurrency, retries, json = false } = options;
  const signal = invocation.catchInterrupts();
  const world = new KnowledgeBase().add(task.facts);
  const file = options.checkpoint === undefined ? undefined : new CheckpointFile(options.checkpoint, task, world);
  const page =
    options.html === undefined
      ? undefined
      : new (await import("../run-page.js")).RunPage(options.html, [module], task, world);
  const stored = file?.read();
  let plan = stored?.plan;
  if (stored) {
    if (json) terminal.print(JSON.stringify({ event: "resume", ...stored }));
    else terminal.print(`${stored.plan.display()}\nResuming from "${printable(options.checkpoint!)}".\n`);
  } else {
    const result = await startSearch(task, options, terminal, signal, world).next();
    if (json) terminal.print(JSON.stringify({ event: "plan", ...result }));
    else if (result.status === "solved") terminal.print(`${result.plan.display()}\n${describeSolution(result)}\n`);
    else if (result.status !== "exhausted") terminal.print(describeEnding(result));
    if (result.status !== "solved") return EXIT_OF_RESULT[result.status];
    plan = result.plan;
  }
  const policy = { timeout: inMilliseconds(options.stepTimeout), retries };
  const care = { policy, stopTimeout: inMilliseconds(options.stopTimeout), resume: stored?.report };
  const settings = { signal, concurrency, knowledgeBase: world, onCheckpoint: file?.writerFor(plan!), ...care };
  const writePage = page?.watch(plan!, options.agentRole);
  const exitCode = await execute(plan!, settings, json, invocation).catch((error: unknown) => {
    throw stored && isEveError(error) ? file!.unusable(error.message) : error;
  });
  await writePage?.(terminal);
  return exitCode;
}

async function execute(
  plan: UrPlan,
  settings: ExecuteOptions & { signal: AbortSignal },
  json: boolean,
  invocation: Invocation,
): Promise<ExitCode> {
  const { terminal } = invocation;
  const { signal } = settings;
  logRun(plan, terminal, json);
  plan.once("step:start", () => (invocation.exitCodeOnError = EXIT.no));
  const endProgress = terminal.showsProgress ? showRunProgress(plan, terminal) : undefined;
  const announceStop = () => terminal.note("Stopping the running steps. Press Ctrl-C again to quit without waiting.");
  signal.addEventListener("abort", announceStop);
  try {
    await plan.execute(settings);
    return EXIT.yes;
  } catch (error) {
    // The plan was made by this copy of the library, whichever one the module uses.
    if (!(error instanceof ExecutionError)) throw error;
    if (error.report.status === "stopped") return EXIT.interrupted;
    terminal.note(locate(error.cause, error.message) ?? `error: ${error.message}`);
    return EXIT.no;
  } finally {
    signal.removeEventListener("abort", announceStop);
    endProgress?.();
  }
}
