/* The entry of the `eve` executable. Everything that touches the process is here, so that tests can call `main` directly. */
import { setFlagsFromString } from "node:v8";
import { EXIT } from "./exit-codes.js";
import { InputError } from "./input-error.js";
import { standardOutput } from "./standard-output.js";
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

// By default V8 11 queues so much set-up code for optimisation that a short search ends before its own loops get a turn.
if (process.versions.v8.startsWith("11.") && !process.env.EVE_WRITE_CODE_CACHE)
  setFlagsFromString("--interrupt-budget=400000");

const [stdout, stderr] = [standardOutput(1), standardOutput(2)];
// `main` has flushed both streams, and a module's open timers or connections must not keep the process alive.
void main(process.argv.slice(2), { stdout, stderr, catchInterrupts, crash }).then((code) => process.exit(code));
