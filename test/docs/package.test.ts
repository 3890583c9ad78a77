import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { ROOT, blocksOf, recommendedOptions } from "./pages.js";

const NOT_COPIED = [".git", "dist", "node_modules"];
const TSC = join(ROOT, "node_modules/typescript/bin/tsc");
const INSTALL_TIMEOUT_MS = 600_000;

async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  try {
    return (await promisify(execFile)(command, args, { cwd })).stdout;
  } catch (cause) {
    // The compiler reports on stdout, which the error's message leaves out.
    const { message, stdout } = cause as Error & { stdout: string };
    throw new Error(`${message}\n${stdout}`, { cause });
  }
}

describe.runIf(process.env.EVE_PACKAGE_TEST)("the tarball, installed in an empty folder,", () => {
  let scratch: string;
  let app: string;

  beforeAll(async () => {
    scratch = mkdtempSync(join(tmpdir(), "eve-package-"));
    // Packing rebuilds dist/, so it is done in a copy.
    const copy = join(scratch, "copy");
    for (const name of readdirSync(ROOT))
      if (!NOT_COPIED.includes(name)) cpSync(join(ROOT, name), join(copy, name), { recursive: true });
    symlinkSync(join(ROOT, "node_modules"), join(copy, "node_modules"), "junction");
    await run(copy, "npm", "pack", "--pack-destination", scratch);
    const tarball = readdirSync(scratch).find((name) => name.endsWith(".tgz"))!;
    mkdirSync((app = join(scratch, "app")));
    writeFileSync(join(app, "package.json"), JSON.stringify({ private: true, type: "module" }));
    await run(app, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", join(scratch, tarball));
  }, INSTALL_TIMEOUT_MS);

  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  it.each(recommendedOptions())("runs the README's TypeScript with %s decorators", async (mode, compilerOptions) => {
    const { code, output } = blocksOf("README.md", "ts")[0]!;
    const project = join(app, mode);
    mkdirSync(project);
    writeFileSync(join(project, "tsconfig.json"), JSON.stringify({ compilerOptions }));
    writeFileSync(join(project, "example.ts"), code);
    await run(project, process.execPath, TSC);
    expect(await run(project, process.execPath, "example.js")).toBe(output);
  });

  it("runs the README's plain JavaScript", async () => {
    const { code, output } = blocksOf("README.md", "js")[0]!;
    writeFileSync(join(app, "example.js"), code);
    expect(await run(app, process.execPath, "example.js")).toBe(output);
  });

  it("names a mistake without pointing into its own bundle", async () => {
    const module = `import { UrAction } from "eve-planner";
      import { Agent } from "eve-planner/agent";
      class Slip extends UrAction { static policy = { retires: 1 }; }
      export default { actions: [Slip], facts: [], goals: [], Agent };`;
    writeFileSync(join(app, "slip.js"), module);
    const failure = await run(app, join(app, "node_modules/.bin/eve"), "run", "slip.js").catch(String);
    expect(failure).toContain('Did you mean "retries"');
    expect(failure).not.toContain("bundle.js");
  });

  it("plans a TypeScript module with the eve command", async () => {
    cpSync(join(ROOT, "domains/registers.ts"), join(app, "registers.ts"));
    const eve = join(app, "node_modules/.bin/eve");
    const printed = await run(app, eve, "plan", "registers.ts", "--json", "--time-limit", "30");
    expect(JSON.parse(printed)).toMatchObject({ status: "solved", cost: 3 });
  });
});
