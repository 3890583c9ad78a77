import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { format } from "node:util";
import ts from "typescript";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { kill, startRedis } from "../bullmq/redis.js";
import { findProgram } from "../programs.js";
import { PAGES, ROOT, blocksOf, recommendedOptions, type Block } from "./pages.js";

/** Printed before each block, to tell whose output is whose. */
const NEXT_BLOCK = "<next block>";

const folder = realpathSync(mkdtempSync(join(tmpdir(), "eve-examples-")));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const REDIS = findProgram("running the manual's examples of remote runs", "redis-server");
beforeAll(async () => {
  if (!REDIS) return;
  const { url, server } = await startRedis(REDIS);
  vi.stubEnv("REDIS_URL", url);
  return () => kill(server);
});

/** The blocks of a page as one module. Each stays on its own lines, so that errors point into the page. */
function moduleOf(blocks: readonly Block[]): string {
  let text = "";
  for (const { line, code } of blocks)
    text += `${"\n".repeat(line - text.split("\n").length)}console.log("${NEXT_BLOCK}");\n${code}`;
  return text;
}

function pagesWith(language: string) {
  return PAGES.map((page) => ({ page, blocks: blocksOf(page, language) })).filter(({ blocks }) => blocks.length > 0);
}

let modules = 0;

/** Runs JavaScript through the test runner, whose alias leads `eve-planner` to the source. */
async function expectOutput(javascript: string, blocks: readonly Block[]): Promise<void> {
  const file = join(folder, `example-${modules++}.js`);
  writeFileSync(file, javascript);
  let printed = "";
  const log = vi.spyOn(console, "log").mockImplementation((...values) => void (printed += `${format(...values)}\n`));
  try {
    await import(file);
  } finally {
    log.mockRestore();
  }
  expect(printed.split(`${NEXT_BLOCK}\n`).slice(1)).toEqual(blocks.map((block) => block.output));
}

/** Parsing the library and Node's types is most of the work, so both decorator modes share it. */
const parsed = new Map<string, ts.SourceFile | undefined>();
const pathOf = (page: string) => join(ROOT, `${page}.ts`).replaceAll("\\", "/");

function compile(settings: Record<string, unknown>): { program: ts.Program; host: ts.CompilerHost } {
  const inCheckout = {
    lib: ["ES2023", "ESNext.Decorators"],
    types: ["node"],
    typeRoots: [join(ROOT, "node_modules/@types")],
    paths: { "eve-planner": [join(ROOT, "src/index.ts")], "eve-planner/*": [join(ROOT, "src/*/index.ts")] },
  };
  const { options } = ts.convertCompilerOptionsFromJson({ ...settings, ...inCheckout }, ROOT);
  const files = new Map(pagesWith("ts").map(({ page, blocks }) => [pathOf(page), moduleOf(blocks)]));
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.readFile = (file) => files.get(file) ?? ts.sys.readFile(file);
  host.getSourceFile = (file, ...rest) => {
    if (!parsed.has(file)) parsed.set(file, getSourceFile(file, ...rest));
    return parsed.get(file);
  };
  return { program: ts.createProgram([...files.keys()], options, host), host };
}

describe.each(recommendedOptions())("with %s decorators", (_, settings) => {
  let compiled: ReturnType<typeof compile>;
  beforeAll(() => void (compiled = compile({ ...settings, strict: true })));

  for (const { page, blocks } of pagesWith("ts")) {
    it(`the TypeScript of ${page} compiles and prints what the page shows`, async () => {
      const { program, host } = compiled;
      const source = program.getSourceFile(pathOf(page));
      expect(ts.formatDiagnostics(ts.getPreEmitDiagnostics(program, source), host)).toBe("");
      let javascript = "";
      program.emit(source, (_, text) => (javascript = text));
      if (REDIS || !javascript.includes("REDIS_URL")) await expectOutput(javascript, blocks);
    });
  }
});

for (const { page, blocks } of pagesWith("js"))
  it(`the JavaScript of ${page} prints what the page shows`, () => expectOutput(moduleOf(blocks), blocks));
