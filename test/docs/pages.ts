import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The pages whose examples are run. */
export const PAGES = [
  "README.md",
  "docs/terms.md",
  "docs/actions.md",
  "docs/knowledge-base.md",
  "docs/plans.md",
  "docs/planning.md",
  "docs/strategies.md",
  "docs/execution.md",
  "docs/recovery.md",
  "docs/agents.md",
  "docs/logic.md",
  "docs/timed-planning.md",
  "docs/agent-programs.md",
  "docs/concurrent-actions.md",
  "docs/errors.md",
  "docs/architecture.md",
];

export interface Block {
  readonly language: string;
  readonly code: string;
  /** The line of the opening fence, which is the number of lines before the code. */
  readonly line: number;
  /** The `text` block right after it, or nothing. */
  readonly output: string;
}

export function read(path: string): string {
  return readFileSync(join(ROOT, path), "utf8").replaceAll("\r\n", "\n");
}

export function blocksOf(page: string, language: string): Block[] {
  const text = read(page);
  const fenced = /^```(\w*)\n(.*?)^```$(?:\n\n```text\n(.*?)^```$)?/gms;
  return [...text.matchAll(fenced)]
    .map(({ 1: language, 2: code, 3: output = "", index }) => {
      return { language: language!, code: code!, output, line: text.slice(0, index).split("\n").length };
    })
    .filter((block) => block.language === language);
}

/** The `tsconfig.json` that the README recommends, for each decorator mode. */
export function recommendedOptions(): [mode: string, options: Record<string, unknown>][] {
  const { compilerOptions } = JSON.parse(blocksOf("README.md", "json")[0]!.code);
  return [
    ["standard", compilerOptions],
    ["legacy", { ...compilerOptions, experimentalDecorators: true }],
  ];
}
