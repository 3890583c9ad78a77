import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { ROOT, read } from "./pages.js";

const captures = (text: string, pattern: RegExp) => [...text.matchAll(pattern)].map((match) => match[1]!);

describe("the manual", () => {
  it("explains every error code, and no other", () => {
    const declared = /export type ErrorCode =(.*?);/s.exec(read("src/support/errors.ts"))![1]!;
    const table = /^## Codes$(.*?)^## /ms.exec(read("docs/errors.md"))![1]!;
    expect(captures(table, /^\| `(.+?)`/gm).sort()).toEqual(captures(declared, /"(.+?)"/g).sort());
  });

  it("lists each of its pages in the README", () => {
    const pages = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md"));
    expect(captures(read("README.md"), /^\| \[.+?\]\(docs\/(.+?)\)/gm)).toEqual(expect.arrayContaining(pages));
  });
});
