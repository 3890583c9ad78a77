/* `eve program`: unfolds an agent program into plans, and prints them as `eve plan` does. */
import { Option, type Command } from "commander";
import { AgentProgram } from "../../openlog/agent-program.js";
import type { Dialect } from "../../openlog/unfolder.js";
import type { ExitCode } from "../exit-codes.js";
import { addLimitFlags, parseCount, toRequestOptions, type LimitFlags } from "../flags.js";
import { readInput } from "../input-file.js";
import type { Invocation } from "../invocation.js";
import { loadPddlTask } from "../pddl-task.js";
import { addPlanListFlags, listPlans, type PlanListFlags, type PlanListing } from "../plan-list.js";

interface ProgramFlags extends LimitFlags, PlanListFlags {
  readonly main: string;
  readonly dialect: Dialect;
  readonly maxSteps?: number;
}

interface ProgramFiles {
  readonly program: string;
  readonly domain: string;
  readonly problem: string;
}

export function define(command: Command, invocation: Invocation): void {
  const dialect = new Option("--dialect <name>", "the language")
    .choices(["openlog", "reactive-pascal"])
    .default("openlog");
  command
    .description("unfold an OPENLOG program over the actions and the start of a PDDL task")
    .argument("<file>", "an OPENLOG program")
    .argument("<domain>", "a PDDL domain")
    .argument("<problem>", "a PDDL problem, whose goal plays no part")
    .option("--main <call>", "the command to unfold, such as 'serve(3)'", "main")
    .addOption(dialect)
    .option("--max-steps <number>", "the most steps in a plan (default: 10000)", parseCount);
  addLimitFlags(command);
  addPlanListFlags(command);

  command.action(async (program: string, domain: string, problem: string, flags: ProgramFlags) => {
    invocation.exitCode = await unfold({ program, domain, problem }, flags, invocation);
  });
}

function unfold(files: ProgramFiles, flags: ProgramFlags, invocation: Invocation): Promise<ExitCode> {
  const { terminal, catchInterrupts } = invocation;
  const { main, dialect, maxSteps } = flags;

  const { actions, facts, derived } = loadPddlTask(files.domain, files.problem, terminal);
  const program = new AgentProgram({ actions, derived, dialect, numerals: true }).read(readInput(files.program));
  for (const { message } of program.warnings(main, facts)) terminal.note(message);

  function startUnfolding(): PlanListing {
    const limits = toRequestOptions(flags, catchInterrupts());
    const results = program.plans(main, facts, { ...limits, maxSteps });
    return {
      async next() {
        // The generator yields the plans, and returns the reason why there are no more.
        const { value } = await results.next();
        return value;
      },
    };
  }

  const inputs = [files.program, files.domain, files.problem];
  return listPlans(startUnfolding, { flags, inputs, terminal });
}
