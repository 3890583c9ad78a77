/*
 * Builds the `eve` executable as one bundle with a code cache, because loading its modules one by one takes longer than
 * planning a small task. See src/cli/launcher.ts. The library itself is not bundled.
 */
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import bundleViewer, { licencesIn } from "./esbuild.viewer.js";

await bundleViewer();
copyFileSync("src/draw/viewer-bundle.js", "dist/draw/viewer-bundle.js");

const common = { format: "cjs", platform: "node", target: "node20" };

await build({
  ...common,
  entryPoints: { main: "src/cli/launcher.ts", "import-module": "src/cli/import-module.ts" },
  outdir: "dist/cli",
  supported: { "dynamic-import": true },
});
writeFileSync("dist/cli/package.json", '{ "type": "commonjs" }\n');

/** Commander loads this slow module at once, for a feature that `eve` does not use. */
const lazyChildProcess = {
  name: "lazy-child-process",
  setup(bundler) {
    const fromCommander = ({ importer, path }) =>
      importer.includes("commander") ? { path, namespace: "lazy" } : undefined;
    bundler.onResolve({ filter: /^node:child_process$/ }, fromCommander);
    bundler.onLoad({ filter: /./, namespace: "lazy" }, () => ({
      contents: 'exports.spawn = (...args) => require("child_process").spawn(...args);',
    }));
  },
};

const { metafile } = await build({
  ...common,
  entryPoints: ["src/cli/main.ts"],
  outfile: "dist/cli/bundle.js",
  bundle: true,
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  legalComments: "none",
  mainFields: ["module", "main"],
  external: ["./import-module.js"],
  plugins: [lazyChildProcess],
  define: { "import.meta.url": "bundle.url" },
  banner: {
    js: '(function (require, file) { "use strict"; const bundle = { get url() { return require("node:url").pathToFileURL(file).href; } };',
  },
  footer: { js: "})" },
  metafile: true,
});
// esbuild leaves other characters than ASCII in regular expressions.
const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
writeFileSync("dist/cli/bundle.js", readFileSync("dist/cli/bundle.js", "utf8").replace(/[\u0080-\uffff]/g, escape));

// The packages that the bundle copies have their licences gathered beside it.
writeFileSync("dist/cli/THIRD-PARTY-LICENCES.txt", licencesIn(metafile));

const SAMPLE = {
  domain: `(define (domain lamps) (:requirements :adl) (:types lamp) (:predicates (lit ?l - lamp) (near ?l - lamp))
    (:action walk :parameters (?from ?to - lamp) :precondition (and (near ?from) (not (= ?from ?to)))
      :effect (and (near ?to) (not (near ?from))))
    (:action light :parameters (?l - lamp) :precondition (near ?l) :effect (lit ?l)))`,
  problem: `(define (problem three) (:domain lamps) (:objects a b c - lamp) (:init (near a)) (:goal (and (lit b) (lit c))))`,
};
const folder = mkdtempSync(join(tmpdir(), "eve-build-"));
try {
  for (const [name, text] of Object.entries(SAMPLE)) writeFileSync(join(folder, name), text);
  // Each run starts from the cache of the one before, and adds to it.
  for (const strategy of ["fast", "abductive", "auto"]) {
    const command = ["plan", join(folder, "domain"), join(folder, "problem"), "--json", "--strategy", strategy];
    execFileSync(process.execPath, ["dist/cli/main.js", ...command], { env: { EVE_WRITE_CODE_CACHE: "1" } });
  }
} finally {
  rmSync(folder, { recursive: true });
}
