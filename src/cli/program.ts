import { readFileSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { EXIT, type ExitCode } from "./exit-codes.js";
import { Terminal, type Io } from "./terminal.js";

/** What a command works with. It leaves its outcome in `exitCode`. */
export interface Invocation {
  readonly terminal: Terminal;
  readonly catchInterrupts: Io["catchInterrupts"];
  exitCode: ExitCode;
  /** What an error that ends the command counts as. */
  exitCodeOnError: ExitCode;
}

/** A command's file is loaded only to run it, or to list it in the help. */
const COMMANDS = new Map<string, () => Promise<{ define: (command: Command, invocation: Invocation) => void }>>([
  ["plan", () => import("./commands/plan.js")],
  ["run", () => import("./commands/run.js")],
  ["validate", () => import("./commands/validate.js")],
  ["explain", () => import("./commands/explain.js")],
  ["abduce", () => import("./commands/abduce.js")],
  ["program", () => import("./commands/program.js")],
  ["entails", () => import("./commands/entails.js")],
]);

const EXIT_CODES = "\nExit codes: 0 yes, 1 no, 2 bad input or usage, 3 a limit was reached, 130 interrupted.";

/** Runs `eve` with the arguments that follow its name. It never rejects, and resolves once all output is written. */
export async function main(argv: readonly string[], io: Io): Promise<ExitCode> {
  const terminal = new Terminal(io);
  const invocation: Invocation = {
    terminal,
    catchInterrupts: io.catchInterrupts,
    exitCode: EXIT.yes,
    exitCodeOnError: EXIT.badInput,
  };
  try {
    const work = dispatch(argv, invocation);
    await (io.crash ? Promise.race([work, io.crash]) : work);
  } catch (error) {
    if (!(error instanceof CommanderError)) terminal.note((await import("./diagnosis.js")).diagnose(error));
    invocation.exitCode =
      error instanceof CommanderError && error.exitCode === 0 ? EXIT.yes : invocation.exitCodeOnError;
  }
  return (await terminal.close()) ? invocation.exitCode : EXIT.badInput;
}

async function dispatch(argv: readonly string[], invocation: Invocation): Promise<void> {
  const { terminal } = invocation;
  const program = new Command("eve")
    .description("Find partially ordered plans, run them, and judge them.")
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.print(text.replace(/\n$/, "")),
      writeErr: (text) => terminal.note(text.replace(/\n$/, "")),
    })
    .addHelpText("afterAll", EXIT_CODES);
  const chosen = [...COMMANDS].filter(([name]) => name === argv[0]);
  if (chosen.length === 0) program.version(packageVersion()).showHelpAfterError('Try "eve --help".');
  for (const [name, load] of chosen.length > 0 ? chosen : COMMANDS)
    (await load()).define(program.command(name).showHelpAfterError(`Try "eve ${name} --help".`), invocation);
  await program.parseAsync(argv, { from: "user" });
}

function packageVersion(): string {
  return (JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8")) as { version: string })
    .version;
}
