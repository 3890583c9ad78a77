import type { Command } from "commander";
import type { PlanningTask } from "./planning.js";
import type { Terminal } from "./terminal.js";

/** A task is given as two PDDL files or as one module. */
export function addTaskArguments(command: Command): Command {
  return command
    .usage("[options] DOMAIN PROBLEM | MODULE")
    .argument("<domain-or-module>", "a PDDL domain, or a module whose default export is { actions, facts, goals }")
    .argument("[problem]", "a PDDL problem");
}

export async function withTask<Result>(
  first: string,
  problem: string | undefined,
  terminal: Terminal,
  work: (task: PlanningTask) => Result | Promise<Result>,
): Promise<Result> {
  if (problem === undefined) return (await import("./module-task.js")).withModuleTask(first, terminal, "stderr", work);
  return work((await import("./pddl-task.js")).loadPddlTask(first, problem, terminal));
}
