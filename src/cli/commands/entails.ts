import { Option, type Command } from "commander";
import type { Dialect } from "../../action-language/description.js";
import { ActionDomain } from "../../action-language/action-domain.js";
import { writeSet, type Model } from "../../action-language/model.js";
import { writeAtom } from "../../logic/text/write.js";
import { isEveError } from "../../support/errors.js";
import { EXIT } from "../exit-codes.js";
import { readInput } from "../input-file.js";
import { addLimitOptions, toRequestOptions, type LimitOptions } from "../planning.js";
import type { Invocation } from "../program.js";

interface EntailsOptions extends LimitOptions {
  readonly dialect: Dialect;
  readonly json?: true;
}

export function define(command: Command, invocation: Invocation): void {
  command
    .description("ask what follows from a description of concurrent actions")
    .argument("<file>", "a domain description in A_C")
    .argument("<query>", "such as 'initially open' or '-hurt after {run_into}; {pull}'")
    .addOption(new Option("--dialect <name>", "how conflicts are read").choices(["ac", "ac+"]).default("ac+"));
  // A query may begin with "-", and is no option: it has a space in it.
  const parse = command.parseOptions.bind(command);
  command.parseOptions = (argv) => parse(argv.map((word) => (/^-[^-].*\s/s.test(word) ? `¬${word.slice(1)}` : word)));
  addLimitOptions(command)
    .option("--json", "print the result as one line of JSON")
    .action(async (file: string, query: string, options: EntailsOptions) => {
      const { terminal } = invocation;
      const domain = new ActionDomain({ dialect: options.dialect }).read(readInput(file));
      for (const { message } of domain.warnings(query)) terminal.note(message);
      const limits = toRequestOptions(options, invocation.catchInterrupts());
      const { entailed, consistent, counterModel, defined } = await domain
        .entails(query, limits)
        .catch((error: unknown) => {
          if (isEveError(error)) invocation.exitCodeOnError = error.code === "stopped" ? EXIT.interrupted : EXIT.limit;
          throw error;
        });
      const initially = counterModel?.initially.map(writeAtom);
      if (options.json)
        terminal.print(JSON.stringify({ entailed, consistent, counterModel: initially && { initially }, defined }));
      else terminal.print(counterModel ? describe(counterModel, defined!) : "Entailed.");
      if (!consistent) terminal.note("warning: The domain has no model, so it entails everything.");
      invocation.exitCode = entailed ? EXIT.yes : EXIT.no;
    });
}

function describe({ initially }: Model, defined: boolean): string {
  const rest = initially.length === 0 ? "every fluent false" : "every other fluent false";
  const model = `a model that starts as ${writeSet(initially)}, with ${rest}`;
  return defined
    ? `Not entailed. It fails in ${model}.`
    : `Not entailed. The actions conflict, so there is no next state, in ${model}.`;
}
