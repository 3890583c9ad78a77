/* `eve entails`: asks whether a query follows from a description of concurrent actions. */
import { Option, type Command } from "commander";
import { ActionDomain, type Entailment } from "../../action-language/action-domain.js";
import type { Dialect } from "../../action-language/description.js";
import { writeSet } from "../../action-language/model.js";
import { writeAtom } from "../../logic/text/write.js";
import { isEveError } from "../../support/errors.js";
import { EXIT, type ExitCode } from "../exit-codes.js";
import { addLimitFlags, toRequestOptions, type LimitFlags } from "../flags.js";
import { readInput } from "../input-file.js";
import type { Invocation } from "../invocation.js";

interface EntailsFlags extends LimitFlags {
  readonly dialect: Dialect;
  readonly json?: true;
}

/** An argument such as `-hurt after {pull}`. It begins like an option, but no option has a space in it. */
const NEGATED_QUERY = /^-[^-].*\s/s;

export function define(command: Command, invocation: Invocation): void {
  command
    .description("ask what follows from a description of concurrent actions")
    .argument("<file>", "a domain description in A_C")
    .argument("<query>", "such as 'initially open' or '-hurt after {run_into}; {pull}'")
    .addOption(new Option("--dialect <name>", "how conflicts are read").choices(["ac", "ac+"]).default("ac+"));
  addLimitFlags(command);
  command.option("--json", "print the result as one line of JSON");
  acceptNegatedQueries(command);

  command.action(async (file: string, query: string, flags: EntailsFlags) => {
    invocation.exitCode = await entails(file, query, flags, invocation);
  });
}

/** Commander would take a leading "-" for an option, so it is shown the language's other sign of negation. */
function acceptNegatedQueries(command: Command): void {
  const respell = (argument: string) => (NEGATED_QUERY.test(argument) ? `¬${argument.slice(1)}` : argument);
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (argv) => parseOptions(argv.map(respell));
}

async function entails(file: string, query: string, flags: EntailsFlags, invocation: Invocation): Promise<ExitCode> {
  const { terminal, catchInterrupts } = invocation;
  const domain = new ActionDomain({ dialect: flags.dialect }).read(readInput(file));
  for (const { message } of domain.warnings(query)) terminal.note(message);

  const limits = toRequestOptions(flags, catchInterrupts());
  const entailment = await domain.entails(query, limits).catch((error: unknown) => {
    // The file and the query have been read, so the library gives up only at a limit or at Ctrl-C.
    if (isEveError(error)) invocation.exitCodeOnError = error.code === "stopped" ? EXIT.interrupted : EXIT.limit;
    throw error;
  });

  terminal.print(flags.json ? toJson(entailment) : toText(entailment));
  if (!entailment.consistent) terminal.note("warning: The domain has no model, so it entails everything.");
  return entailment.entailed ? EXIT.yes : EXIT.no;
}

function toJson({ entailed, consistent, counterModel, defined }: Entailment): string {
  const writtenModel = counterModel && { initially: counterModel.initially.map(writeAtom) };
  return JSON.stringify({ entailed, consistent, counterModel: writtenModel, defined });
}

function toText({ counterModel, defined }: Entailment): string {
  if (!counterModel) return "Entailed.";

  const { initially } = counterModel;
  const rest = initially.length === 0 ? "every fluent false" : "every other fluent false";
  const model = `a model that starts as ${writeSet(initially)}, with ${rest}`;
  if (defined) return `Not entailed. It fails in ${model}.`;
  return `Not entailed. The actions conflict, so there is no next state, in ${model}.`;
}
