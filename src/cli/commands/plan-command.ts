/* `eve plan`: finds plans for a task, and prints them. */
import type { Command } from "commander";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { addSearchFlags, type SearchFlags } from "../flags.js";
import type { Invocation } from "../invocation.js";
import { addPlanListFlags, listPlans, type PlanListFlags } from "../plan-list.js";
import { addTaskArguments, withTask, type TaskFiles } from "../planning-task.js";
import { TaskSearch } from "../task-search.js";

interface PlanFlags extends SearchFlags, PlanListFlags {}

export function define(command: Command, invocation: Invocation): void {
  command.description("find a plan for a PDDL task or for a module");
  addTaskArguments(command);
  addSearchFlags(command);
  addPlanListFlags(command);

  command.action(async (domainOrModule: string, problem: string | undefined, flags: PlanFlags) => {
    invocation.exitCode = await plan({ domainOrModule, problem }, flags, invocation);
  });
}

async function plan(files: TaskFiles, flags: PlanFlags, { terminal, catchInterrupts }: Invocation): Promise<ExitCode> {
  const inputs = [files.domainOrModule, files.problem].filter((file) => file !== undefined);
  const exitCode = await withTask(files, terminal, (task) => {
    const startSearch = () => new TaskSearch(task, { flags, terminal, signal: catchInterrupts() });
    return listPlans(startSearch, { flags, inputs, terminal });
  });

  if (exitCode === EXIT.no && !flags.json) terminal.note('To learn more, run "eve explain" on the same task.');
  return exitCode;
}
