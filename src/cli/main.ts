#!/usr/bin/env node
/* The `eve` executable. Everything that touches the process is here, so that tests can call `main` directly. */
import { EXIT } from "./exit-codes.js";
import { InputError } from "./input-error.js";
import { main } from "./program.js";

/** Launchers such as npx pass on a Ctrl-C that the terminal has delivered already. */
const ECHO_MS = 300;

function catchInterrupts(): AbortSignal {
  const controller = new AbortController();
  let first: number | undefined;
  process.on("SIGINT", () => {
    first ??= Date.now();
    if (Date.now() - first > ECHO_MS) process.exit(EXIT.interrupted);
    controller.abort();
  });
  return controller.signal;
}

/** A module's code can fail where no command is there to catch it: in a timer, or by never settling. */
const crash = new Promise<never>((_, reject) => {
  process.on("uncaughtException", reject);
  process.once("beforeExit", () =>
    reject(new InputError("The module awaits a promise that nothing is left to settle.")),
  );
});

const { stdout, stderr } = process;
// `main` has flushed both streams, and a module's open timers or connections must not keep the process alive.
process.exit(await main(process.argv.slice(2), { stdout, stderr, catchInterrupts, crash }));
