/* How the commands that find plans print them. */
import { Option, type Command } from "commander";
import { DISPLAY_FORMATS, type DisplayFormat } from "../display/display.js";
import type { UrPlan } from "../objects/ur-plan.js";
import type { ExitCode } from "./exit-codes.js";
import { InputError } from "./input-error.js";
import { EXIT_OF_RESULT, counted, describeEnding, describeSolution, parseCount, type Outcome } from "./planning.js";
import type { Terminal } from "./terminal.js";

type Format = DisplayFormat | "svg" | "html" | "ipc";

export interface ListOptions {
  readonly count: number;
  readonly format?: Format;
  readonly agentRole?: string[];
  readonly json?: true;
  readonly output?: string;
}

export function agentRoleOption(): Option {
  const toNames = (text: string) => text.split(",").map((name) => name.trim().replace(/^\?/, ""));
  return new Option("--agent-role <names>", "the roles whose values are a drawing's lanes, by default agent").argParser(
    toNames,
  );
}

export function addListOptions(command: Command): Command {
  const format = new Option("--format <name>", "how to write a plan, by default as text").choices([
    ...DISPLAY_FORMATS,
    "svg",
    "html",
    "ipc",
  ]);
  return command
    .option("--count <number>", "list up to this many plans", parseCount, 1)
    .addOption(format.conflicts("json"))
    .addOption(agentRoleOption())
    .option("--json", "print each result as one line of JSON")
    .option("-o, --output <file>", "write to a file in place of stdout");
}

/** `start` begins the search once the output is known to be writable, and returns what gives each result. */
export async function listPlans(
  start: () => () => Promise<Outcome>,
  inputs: readonly string[],
  options: ListOptions,
  terminal: Terminal,
): Promise<ExitCode> {
  const { count, json, output, agentRole } = options;
  const ending = json ? undefined : /\.(svg|html)$/i.exec(output ?? "")?.[1]!.toLowerCase();
  const format = options.format ?? (ending as Format | undefined) ?? "text";
  if (count > 1 && (format === "svg" || format === "html"))
    throw new InputError(`A file in the format ${format} holds one plan. Leave out --count.`);
  const file = output === undefined ? undefined : new (await import("./output-file.js")).OutputFile(output, inputs);
  const results = file ?? terminal;
  // Text on stdout is for people. Everything else is for programs, which want nothing but the plan.
  const remark = (text: string) => (format === "text" && !json && !file ? terminal.print(text) : terminal.note(text));
  const next = start();
  try {
    for (let found = 0; ;) {
      const result = await next();
      if (result.status === "exhausted") terminal.note(`The search found ${counted(found, "plan")}, and has no more.`);
      else if (json) results.print(JSON.stringify(result));
      else if (result.status !== "solved") remark(describeEnding(result, "strategy" in options));
      else {
        results.print((found > 0 ? "\n" : "") + (await write(result.plan, format, agentRole)));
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

async function write(plan: UrPlan, format: Format, agentRole: string[] | undefined): Promise<string> {
  if (format === "ipc") return (await import("../pddl/plan/write-plan.js")).writePlan(plan).trimEnd();
  if (format !== "svg" && format !== "html") return plan.display(format);
  const { drawHtml, drawSvg } = await import("../draw/draw.js");
  return (format === "svg" ? drawSvg : drawHtml)(plan, { agentRole });
}
