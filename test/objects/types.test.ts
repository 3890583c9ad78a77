import { fileURLToPath } from "node:url";
import * as library from "eve-planner";
import ts from "typescript";
import { describe, expect, it } from "vitest";

const pathOf = (relative: string) => fileURLToPath(new URL(relative, import.meta.url));
const mistakes = ts.sys.readFile(pathOf("fixtures/mistakes.ts"))!;
const design = process.env.EVE_SHARED && ts.sys.readFile(`${process.env.EVE_SHARED}/design.md`);

/** Type-checks texts as if they were modules in this folder. */
function problemsIn(texts: string[], options: ts.CompilerOptions): string {
  const files = new Map(texts.map((text, index) => [pathOf(`sample-${index}.ts`).replaceAll("\\", "/"), text]));
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => files.get(file) ?? ts.sys.readFile(file);
  const program = ts.createProgram([...files.keys()], options, host);
  const problems = [...files.keys()].flatMap((file) => ts.getPreEmitDiagnostics(program, program.getSourceFile(file)));
  return ts.formatDiagnostics(problems, host);
}

describe.each([
  ["standard", false],
  ["legacy", true],
])("with %s decorators, the compiler", (_, experimentalDecorators) => {
  const options: ts.CompilerOptions = {
    strict: true,
    experimentalDecorators,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es2023.d.ts", "lib.esnext.decorators.d.ts"],
    types: ["node"],
    paths: { "eve-planner": [pathOf("../../src/index.ts")] },
  };

  it("accepts right uses and refuses every marked mistake", () => {
    expect(problemsIn([mistakes], options)).toBe("");
  });

  it("carries the type of an output's value", () => {
    const text = `import { KnowledgeBase, fluent, output, readOutput, type Report, type Run } from "eve-planner";
      const address = output<[server: string], { ip: string }>("address");
      class Server { constructor(readonly ip: string) {} }
      const server = output("server", { type: Server });
      export function use(run: Run, report: Report, world: KnowledgeBase): (string | undefined)[] {
        run.provide(address("web"), { ip: "a" });
        run.provide(output("any")(1), { a: [1, null] });
        // @ts-expect-error -- the value lacks a field
        run.provide(address("web"), {});
        // @ts-expect-error -- the field is a string
        world.set(address("web"), { ip: 1 });
        // @ts-expect-error -- the argument is a string
        run.read(address(1));
        // @ts-expect-error -- a plain fact has no value
        run.read(fluent("up")());
        // @ts-expect-error -- there may be no value
        world.get(address("web")).ip;
        return [run.read(address("web")).ip, readOutput(report, server()).ip, world.get(address("web"))?.ip];
      }`;
    expect(problemsIn([text], options)).toBe("");
  });

  it("accepts a fluent with no type or a recursive one, even as the first use in a program", () => {
    const text = `import { evevar, fluent } from "eve-planner";
      type Tree = string | readonly Tree[];
      export const facts = [fluent("a")(), fluent("b")(1, [{ c: [] }]), fluent<[Tree]>("t")([[evevar<string>("x")]])];
      // @ts-expect-error -- a tuple keeps its order
      fluent<[[string, number]]>("p")([1, "a"]);`;
    expect(problemsIn([text], options)).toBe("");
  });

  it.skipIf(!design)("accepts the design's sample of results unchanged", () => {
    const [, sample] = /## Results of steps\s+```ts\n(.*?)```/s.exec(design!)!;
    const surroundings = `import { UrAction, UrPlan, output, readOutput, role, type Roles, type Run } from "eve-planner";
      declare const plan: UrPlan;
      declare const cloud: { create(name: string, key: string): Promise<{ ip: string }>; destroy(name: string): unknown };
      declare const dns: { add(name: string, ip: string): Promise<void> };`;
    expect(problemsIn([surroundings + sample], options)).toBe("");
  });

  it("emits classes whose roles are found and inherited", () => {
    const compilerOptions = { ...options, module: ts.ModuleKind.CommonJS };
    const { outputText } = ts.transpileModule(mistakes, { compilerOptions });
    const classes: Record<string, typeof library.UrAction> = {};
    new Function("require", "exports", outputText)(() => library, classes);
    expect(String(library.EveCreate(classes.Raise, { floor: 2 }))).toBe("Raise(?block, 2)");
    expect(String(library.EveCreate(classes.Move))).toBe("Move(?block)");
  });
});
