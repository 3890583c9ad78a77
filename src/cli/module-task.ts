import { Console } from "node:console";
import { realpathSync } from "node:fs";
import { Writable } from "node:stream";
import { pathToFileURL } from "node:url";
import { describeValue, printable, quote } from "../support/errors.js";
import { closest } from "../support/suggest.js";
import { importModule } from "./import-module.js";
import { InputError } from "./input-error.js";
import { expectFile } from "./input-file.js";
import type { PlanningTask } from "./planning.js";
import type { Terminal } from "./terminal.js";

const TYPESCRIPT = /\.([cm]?ts|tsx)$/;
const SHAPE = 'End it with "export default { actions, facts, goals }".';

/**
 * Imports a module and works with its task. Meanwhile `console` writes through the terminal, which keeps it clear of
 * the progress line, and `console.log` goes to `logStream`, so that it can be kept out of the results.
 */
export async function withModuleTask<Result>(
  file: string,
  terminal: Terminal,
  logStream: "stdout" | "stderr",
  work: (task: PlanningTask) => Result | Promise<Result>,
): Promise<Result> {
  const relayTo = (name: "stdout" | "stderr") =>
    new Writable({ write: (chunk: Uint8Array, _, done) => done(void terminal.relay(name, chunk)) });
  const original = globalThis.console;
  globalThis.console = new Console(relayTo(logStream), relayTo("stderr"));
  try {
    return await work(expectTask(await importDefault(file), `"${printable(file)}"`));
  } finally {
    globalThis.console = original;
  }
}

interface Exports {
  readonly default?: Exports;
  readonly __esModule?: boolean;
}

async function importDefault(file: string): Promise<unknown> {
  expectFile(file);
  if (/\.pddl$/i.test(file)) {
    const remedy = 'PDDL takes two files, as in "eve plan DOMAIN PROBLEM".';
    throw new InputError(`"${printable(file)}" is not a JavaScript or TypeScript module. ${remedy}`);
  }
  try {
    const path = realpathSync(file);
    if (TYPESCRIPT.test(path)) await (await import("./typescript.js")).enableTypeScript(path);
    const exported = ((await importModule(pathToFileURL(path).href)) as Exports).default;
    // A module that was compiled to CommonJS arrives with all of its exports as the default one.
    return exported?.__esModule ? exported.default : exported;
  } catch (error) {
    throw (await import("./module-failure.js")).moduleFailure(file, error);
  }
}

function expectTask(exported: unknown, name: string): PlanningTask {
  if (exported === undefined) throw new InputError(`${name} has no default export. ${SHAPE}`);
  if (typeof exported !== "object" || exported === null || Array.isArray(exported))
    throw new InputError(`The default export of ${name} is ${describeValue(exported)}. ${SHAPE}`);
  for (const key of ["actions", "facts", "goals"]) {
    const value: unknown = Reflect.get(exported, key);
    if (value === undefined) {
      const misspelt = closest(key, Object.keys(exported));
      const remedy = misspelt === undefined ? SHAPE : `Is ${quote(misspelt)} meant to be that?`;
      throw new InputError(`The default export of ${name} has no "${key}". ${remedy}`);
    }
    const iterable = typeof value === "object" && value !== null && Symbol.iterator in value;
    if (!(key === "facts" ? iterable : Array.isArray(value)))
      throw new InputError(`The "${key}" of ${name} must be a list, not ${describeValue(value)}.`);
  }
  const { actions, facts, goals } = exported as PlanningTask;
  // The facts may come from a generator, which gives them only once.
  return { actions, facts: [...facts], goals };
}
