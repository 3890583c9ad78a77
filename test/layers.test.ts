import { ESLint } from "eslint";
import tseslint from "typescript-eslint";
import { describe, expect, it } from "vitest";

// The files are imaginary, so there are no types to be had for them.
const eslint = new ESLint({
  overrideConfig: tseslint.configs.disableTypeChecked,
  ruleFilter: ({ ruleId }) => ruleId === "eve/layers",
});

async function complaints(file: string, code: string) {
  const [result] = await eslint.lintText(code, { filePath: `src/${file}` });
  return result.messages.map((message) => message.messageId ?? message.message);
}

describe("the layer rule", () => {
  it.each([
    ["support/a.ts", 'import "../terms/term.js";'],
    ["terms/a.ts", 'import "../model/ordering.js";'],
    ["search/grounding/a.ts", 'import type { Eve } from "../../service/eve.js";'],
    ["execution/a.ts", 'export { display } from "../display/display.js";'],
    ["logic/a.ts", 'export * from "eve-planner/pddl";'],
    ["agent/a.ts", 'await import("../bullmq/index.js");'],
    ["model/a.ts", 'type Plan = import("../objects/ur-plan.js").UrPlan;'],
    ["objects/a.ts", 'import "../index.js";'],
    ["service/a.ts", 'import "eve-planner";'],
    ["index.ts", 'export { main } from "./cli/main.js";'],
    ["cli/a.ts", 'import "../../domains/start.js";'],
  ])("refuses in %s: %s", async (file, code) => {
    expect(await complaints(file, code)).toEqual(["layer"]);
  });

  it.each([
    ["search/grounding/a.ts", 'import "../forward/b.js"; import "../../terms/term.js";'],
    ["openlog/a.ts", 'import "../pddl/index.js"; import "../index.js";'],
    ["objects/a.ts", 'import "eventemitter3";'],
    ["cli/a.ts", 'import "node:fs"; import "../agent/index.js";'],
    ["bullmq/a.ts", 'import "node:events";'],
  ])("allows in %s: %s", async (file, code) => {
    expect(await complaints(file, code)).toEqual([]);
  });

  it("keeps Node's built-ins out of what runs in a browser", async () => {
    expect(await complaints("pddl/a.ts", 'import "node:fs"; import "path";')).toEqual(["builtin", "builtin"]);
  });

  it("asks for a new folder to be given a layer", async () => {
    expect(await complaints("misc/a.ts", "export {};")).toEqual(["unlisted"]);
  });
});
