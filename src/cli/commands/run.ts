import type { Command } from "commander";
import { ExecutionError } from "../../execution/report.js";
import { locate } from "../diagnosis.js";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { withModuleTask } from "../module-task.js";
import {
  EXIT_OF_RESULT,
  addSearchOptions,
  describeEnding,
  describeSolution,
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
  readonly json?: true;
}

export function define(command: Command, invocation: Invocation): void {
  command
    .description("find a plan for a module, and execute it")
    .argument("<module>", "a JavaScript or TypeScript file whose default export is { actions, facts, goals }");
  addSearchOptions(command)
    .option("--concurrency <number>", "run at most this many steps at once", parseCount)
    .option("--json", "print each event as one line of JSON")
    .action(async (file: string, options: RunOptions) => {
      const work = (task: PlanningTask) => run(task, options, invocation);
      invocation.exitCode = await withModuleTask(file, invocation.terminal, options.json ? "stderr" : "stdout", work);
    });
}

async function run(task: PlanningTask, options: RunOptions, invocation: Invocation): Promise<ExitCode> {
  const { terminal } = invocation;
  const { concurrency, json = false } = options;
  const signal = invocation.catchInterrupts();
  const search = startSearch(task, options, terminal, signal);
  const result = await search.next();
  if (json) terminal.print(JSON.stringify({ event: "plan", ...result }));
  else if (result.status === "solved") terminal.print(`${result.plan.display()}\n${describeSolution(result)}\n`);
  else if (result.status !== "exhausted") terminal.print(describeEnding(result));
  if (result.status !== "solved") return EXIT_OF_RESULT[result.status];

  const { plan } = result;
  logRun(plan, terminal, json);
  plan.once("step:start", () => (invocation.exitCodeOnError = EXIT.no));
  const endProgress = terminal.showsProgress ? showRunProgress(plan, terminal) : undefined;
  const announceStop = () => terminal.note("Stopping the running steps. Press Ctrl-C again to quit without waiting.");
  signal.addEventListener("abort", announceStop);
  try {
    await plan.execute({ signal, concurrency, knowledgeBase: search.world });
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
