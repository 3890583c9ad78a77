import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, it } from "vitest";

const pathOf = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));

it("lets the compiler refuse mistaken roles in EveCreate, and no call that works", () => {
  const options: ts.CompilerOptions = {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es2023.d.ts", "lib.esnext.decorators.d.ts"],
    types: ["node"],
    paths: { "eve-planner": [pathOf("../../src/index.ts")] },
  };
  const file = pathOf("fixtures/role-arguments.ts");
  const host = ts.createCompilerHost(options);
  const program = ts.createProgram([file], options, host);
  const problems = ts.getPreEmitDiagnostics(program, program.getSourceFile(file));
  expect(ts.formatDiagnostics(problems, host)).toBe("");
});
