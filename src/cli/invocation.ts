import type { ExitCode } from "./exit-codes.js";
import type { ProcessIo, Terminal } from "./terminal.js";

/** What a command works with, and where it leaves its outcome. */
export interface Invocation {
  readonly terminal: Terminal;
  readonly catchInterrupts: ProcessIo["catchInterrupts"];
  /** The exit code if the command returns. */
  exitCode: ExitCode;
  /** The exit code if an error ends the command. It means bad input until the command knows better. */
  exitCodeOnError: ExitCode;
}
