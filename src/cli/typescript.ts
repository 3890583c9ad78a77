import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { importModule } from "./import-module.js";

/** Lets Node load TypeScript, compiled as the tsconfig.json nearest to the module says. tsx is slow to start. */
export async function enableTypeScript(modulePath: string): Promise<void> {
  // Left alone, tsx would look from the working folder. This variable is the one setting that both hooks read.
  const tsconfig = process.env.TSX_TSCONFIG_PATH ?? nearestTsconfig(dirname(modulePath));
  if (tsconfig !== undefined) process.env.TSX_TSCONFIG_PATH = tsconfig;
  // Where package.json does not say "type": "module", a .ts file is CommonJS. The hooks work only if they are imported.
  for (const api of ["tsx/esm/api", "tsx/cjs/api"]) ((await importModule(api)) as { register(): void }).register();
}

function nearestTsconfig(folder: string): string | undefined {
  const candidate = join(folder, "tsconfig.json");
  if (existsSync(candidate)) return candidate;
  return dirname(folder) === folder ? undefined : nearestTsconfig(dirname(folder));
}
