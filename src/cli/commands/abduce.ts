import type { Command } from "commander";
import type { Answer } from "../../logic/answer.js";
import { statusOf, type Ending } from "../../logic/ending.js";
import { LogicProgram } from "../../logic/program.js";
import type { RequestOptions } from "../../service/results.js";
import { now } from "../../service/turns.js";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { readInput } from "../input-file.js";
import { addLimitOptions, parseCount, toRequestOptions, type LimitOptions } from "../planning.js";
import type { Invocation } from "../program.js";

interface AbduceOptions extends LimitOptions {
  readonly count?: number;
  readonly minimal?: true;
  readonly label?: true;
  readonly json?: true;
}

export function define(command: Command, invocation: Invocation): void {
  command
    .description("answer a query to an abductive logic program")
    .argument("<file>", "a logic program")
    .argument("<query>", "goals, such as 'faulty(X), X \\= a'")
    .option("--count <number>", "list up to this many answers (default: all)", parseCount)
    .option("--minimal", "keep only the answers that assume no more than they need")
    .option("--label", "give each variable with a domain each of its values");
  addLimitOptions(command)
    .option("--json", "print the result as one line of JSON")
    .action(async (file: string, query: string, options: AbduceOptions) => {
      invocation.exitCode = await abduce(new LogicProgram().read(readInput(file)), query, options, invocation);
    });
}

async function abduce(
  program: LogicProgram,
  query: string,
  options: AbduceOptions,
  { terminal, catchInterrupts }: Invocation,
): Promise<ExitCode> {
  const { count = Infinity, minimal, label, json } = options;
  for (const { message } of program.warnings(query)) terminal.note(message);
  const limits = toRequestOptions(options, catchInterrupts());
  const all = program.answers(query, { ...limits, minimal });
  const source = label ? labelled(all, limits) : all;
  const answers: Answer[] = [];
  let [found, ending] = [0, undefined as Ending | undefined];
  while (!ending && found < count && (await terminal.flush("stdout"))) {
    const step = await source.next();
    if (step.done) ending = step.value;
    else if (++found && json) answers.push(step.value);
    else terminal.print(String(step.value));
  }
  const status = statusOf(found, ending);
  if (json) terminal.print(JSON.stringify({ status, answers, ending }));
  else if (status === "unsolvable") terminal.print("There is no answer.");
  if (ending && ending.status !== "exhausted") terminal.note(describe(ending, found));
  if (ending?.status === "stopped") return EXIT.interrupted;
  return status === "solved" ? EXIT.yes : status === "unsolvable" ? EXIT.no : EXIT.limit;
}

/** The instances of each answer. The time limit is for all of it together. */
async function* labelled(
  answers: AsyncGenerator<Answer, Ending>,
  limits: RequestOptions,
): AsyncGenerator<Answer, Ending> {
  const deadline = now() + limits.timeLimit!;
  for (;;) {
    const step = await answers.next();
    if (step.done) return step.value;
    const ending = yield* step.value.label({ ...limits, timeLimit: Math.max(0, deadline - now()) });
    if (ending.status !== "exhausted") return ending;
  }
}

function describe(ending: Exclude<Ending, { status: "exhausted" }>, found: number): string {
  if (ending.status === "stopped") return "Interrupted.";
  const doubt = found > 0 ? "There may be more answers." : "There may be answers.";
  if (ending.status === "undefined") return `Undefined: ${ending.reason} ${doubt}`;
  return `The ${ending.limit} limit was reached. ${doubt} Raise --${ending.limit}-limit, or look for an endless recursion.`;
}
