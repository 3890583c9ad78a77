import { Option, type Command } from "commander";
import { AgentProgram } from "../../openlog/agent-program.js";
import type { Dialect } from "../../openlog/unfolder.js";
import { readInput } from "../input-file.js";
import { loadPddlTask } from "../pddl-task.js";
import { addListOptions, listPlans, type ListOptions } from "../plan-list.js";
import { addLimitOptions, parseCount, toRequestOptions, type LimitOptions } from "../planning.js";
import type { Invocation } from "../program.js";

interface ProgramOptions extends LimitOptions, ListOptions {
  readonly main: string;
  readonly dialect: Dialect;
  readonly maxSteps?: number;
}

export function define(command: Command, invocation: Invocation): void {
  command
    .description("unfold an OPENLOG program over the actions and the start of a PDDL task")
    .argument("<file>", "an OPENLOG program")
    .argument("<domain>", "a PDDL domain")
    .argument("<problem>", "a PDDL problem, whose goal plays no part")
    .option("--main <call>", "the command to unfold, such as 'serve(3)'", "main")
    .addOption(
      new Option("--dialect <name>", "the language").choices(["openlog", "reactive-pascal"]).default("openlog"),
    )
    .option("--max-steps <number>", "the most steps in a plan (default: 10000)", parseCount);
  addListOptions(addLimitOptions(command)).action(
    async (file: string, domain: string, problem: string, options: ProgramOptions) => {
      const { terminal, catchInterrupts } = invocation;
      const { main, dialect, maxSteps } = options;
      const { actions, facts, derived } = loadPddlTask(domain, problem, terminal);
      const program = new AgentProgram({ actions, derived, dialect, numerals: true }).read(readInput(file));
      for (const { message } of program.warnings(main, facts)) terminal.note(message);
      const start = () => {
        const results = program.plans(main, facts, { ...toRequestOptions(options, catchInterrupts()), maxSteps });
        return async () => (await results.next()).value;
      };
      invocation.exitCode = await listPlans(start, [file, domain, problem], options, terminal);
    },
  );
}
