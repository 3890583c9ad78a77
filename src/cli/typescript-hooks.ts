import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { importModule } from "./import-module.js";

/**
 * Lets Node load TypeScript, compiled as the tsconfig.json nearest to the module says. Call it only for a TypeScript
 * module, because tsx is slow to start.
 */
export async function enableTypeScript(modulePath: string): Promise<void> {
  // Left alone, tsx would look from the working folder. This variable is the one setting that both hooks read.
  const tsconfig = process.env.TSX_TSCONFIG_PATH ?? nearestTsconfig(dirname(modulePath));
  if (tsconfig !== undefined) process.env.TSX_TSCONFIG_PATH = tsconfig;

  // Both hooks are needed, because a .ts file is CommonJS where package.json does not say "type": "module". They work
  // only if they are loaded with `import()`.
  for (const specifier of ["tsx/esm/api", "tsx/cjs/api"]) {
    const hook = (await importModule(specifier)) as { register(): void };
    hook.register();
  }
}

function nearestTsconfig(folder: string): string | undefined {
  const candidate = join(folder, "tsconfig.json");
  if (existsSync(candidate)) return candidate;
  const parent = dirname(folder);
  return parent === folder ? undefined : nearestTsconfig(parent);
}
