import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { printTable } from "./measure.js";

/** What a browser downloads of the root entry point, minified and gzipped, if it uses every export. */
export async function run(): Promise<void> {
  const { outputFiles, metafile } = await build({
    entryPoints: ["dist/index.js"],
    outdir: "bundle",
    write: false,
    bundle: true,
    splitting: true,
    minify: true,
    format: "esm",
    target: "es2022",
    metafile: true,
  });
  const atOnce = new Set(["bundle/index.js"]);
  for (const file of atOnce)
    for (const { path, kind } of metafile.outputs[file]!.imports) if (kind === "import-statement") atOnce.add(path);
  const size = (isCounted: (path: string) => boolean) =>
    outputFiles.reduce(
      (sum, { path, contents }) => sum + (isCounted(path) ? gzipSync(contents, { level: 9 }).length / 1000 : 0),
      0,
    );
  const isAtOnce = (path: string) => [...atOnce].some((file) => path.replaceAll("\\", "/").endsWith(file));
  printTable(
    "The root entry point in a browser",
    ["Loaded", "kB"],
    [
      ["on import", size(isAtOnce)],
      ["on first use", size((path) => !isAtOnce(path))],
    ],
  );
}
