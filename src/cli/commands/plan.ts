import type { Command } from "commander";
import { EXIT } from "../exit-codes.js";
import { addListOptions, listPlans, type ListOptions } from "../plan-list.js";
import { addSearchOptions, startSearch, type SearchOptions } from "../planning.js";
import type { Invocation } from "../program.js";
import { addTaskArguments, withTask } from "../task-arguments.js";

export function define(command: Command, invocation: Invocation): void {
  addTaskArguments(command.description("find a plan for a PDDL task or for a module"));
  addListOptions(addSearchOptions(command)).action(
    async (first: string, problem: string | undefined, options: SearchOptions & ListOptions) => {
      const { terminal, catchInterrupts } = invocation;
      const inputs = problem === undefined ? [first] : [first, problem];
      invocation.exitCode = await withTask(first, problem, terminal, (task) =>
        listPlans(() => startSearch(task, options, terminal, catchInterrupts()).next, inputs, options, terminal),
      );
      if (invocation.exitCode === EXIT.no && !options.json)
        terminal.note('To learn more, run "eve explain" on the same task.');
    },
  );
}
