import type { Command } from "commander";
import { addListOptions, listPlans, type ListOptions } from "../plan-list.js";
import { addSearchOptions, startSearch, type PlanningTask, type SearchOptions } from "../planning.js";
import type { Invocation } from "../program.js";

export function define(command: Command, invocation: Invocation): void {
  command
    .description("find a plan for a PDDL task or for a module")
    .usage("[options] DOMAIN PROBLEM | MODULE")
    .argument("<domain-or-module>", "a PDDL domain, or a module whose default export is { actions, facts, goals }")
    .argument("[problem]", "a PDDL problem");
  addListOptions(addSearchOptions(command)).action(
    async (first: string, problem: string | undefined, options: SearchOptions & ListOptions) => {
      const { terminal, catchInterrupts } = invocation;
      const inputs = problem === undefined ? [first] : [first, problem];
      const plan = (task: PlanningTask) =>
        listPlans(() => startSearch(task, options, terminal, catchInterrupts()).next, inputs, options, terminal);
      invocation.exitCode = await (problem === undefined
        ? (await import("../module-task.js")).withModuleTask(first, terminal, "stderr", plan)
        : plan((await import("../pddl-task.js")).loadPddlTask(first, problem, terminal)));
    },
  );
}
