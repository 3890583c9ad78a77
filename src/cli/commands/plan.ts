import { Option, type Command } from "commander";
import { DISPLAY_FORMATS, type DisplayFormat } from "../../display/display.js";
import type { Solved } from "../../service/results.js";
import type { ExitCode } from "../exit-codes.js";
import {
  EXIT_OF_RESULT,
  addSearchOptions,
  counted,
  describeEnding,
  describeSolution,
  parseCount,
  startSearch,
  type PlanningTask,
  type SearchOptions,
} from "../planning.js";
import type { Invocation } from "../program.js";

type Format = DisplayFormat | "ipc";

interface PlanOptions extends SearchOptions {
  readonly count: number;
  readonly format: Format;
  readonly json?: true;
  readonly output?: string;
}

export function define(command: Command, invocation: Invocation): void {
  const format = new Option("--format <name>", "how to write a plan").choices([...DISPLAY_FORMATS, "ipc"]);
  command
    .description("find a plan for a PDDL task or for a module")
    .usage("[options] DOMAIN PROBLEM | MODULE")
    .argument("<domain-or-module>", "a PDDL domain, or a module whose default export is { actions, facts, goals }")
    .argument("[problem]", "a PDDL problem");
  addSearchOptions(command)
    .option("--count <number>", "list up to this many plans", parseCount, 1)
    .addOption(format.default("text").conflicts("json"))
    .option("--json", "print each result as one line of JSON")
    .option("-o, --output <file>", "write to a file in place of stdout")
    .action(async (first: string, problem: string | undefined, options: PlanOptions) => {
      const { terminal } = invocation;
      if (problem !== undefined) {
        const task = (await import("../pddl-task.js")).loadPddlTask(first, problem, terminal);
        invocation.exitCode = await plan(task, [first, problem], options, invocation);
      } else {
        const { withModuleTask } = await import("../module-task.js");
        const work = (task: PlanningTask) => plan(task, [first], options, invocation);
        invocation.exitCode = await withModuleTask(first, terminal, "stderr", work);
      }
    });
}

async function plan(
  task: PlanningTask,
  inputs: readonly string[],
  options: PlanOptions,
  { terminal, catchInterrupts }: Invocation,
): Promise<ExitCode> {
  const { count, format, json, output } = options;
  const file = output === undefined ? undefined : new (await import("../output-file.js")).OutputFile(output, inputs);
  const results = file ?? terminal;
  // Text on stdout is for people. Everything else is for programs, which want nothing but the plan.
  const remark = (text: string) => (format === "text" && !json && !file ? terminal.print(text) : terminal.note(text));
  const search = startSearch(task, options, terminal, catchInterrupts());
  try {
    for (let found = 0; ;) {
      const result = await search.next();
      if (result.status === "exhausted") terminal.note(`The search found ${counted(found, "plan")}, and has no more.`);
      else if (json) results.print(JSON.stringify(result));
      else if (result.status !== "solved") remark(describeEnding(result));
      else {
        results.print((found > 0 ? "\n" : "") + (await write(result, format)));
        remark(describeSolution(result));
      }
      // Waiting for the reader keeps a long list out of memory, and ends the search when the pipe is closed.
      const goesOn = result.status === "solved" && ++found < count && (await terminal.flush("stdout"));
      if (!goesOn) return EXIT_OF_RESULT[result.status];
    }
  } finally {
    file?.close();
  }
}

async function write({ plan }: Solved, format: Format): Promise<string> {
  return format === "ipc"
    ? (await import("../../pddl/plan/write-plan.js")).writePlan(plan).trimEnd()
    : plan.display(format);
}
