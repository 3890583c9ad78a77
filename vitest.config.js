import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const source = fileURLToPath(new URL("src", import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^eve-planner$/, replacement: `${source}/index.ts` },
      { find: /^eve-planner\/(.+)$/, replacement: `${source}/$1/index.ts` },
    ],
  },
  test: {
    maxWorkers: "100%",
    globalSetup: "esbuild.viewer.js",
    include: ["test/**/*.test.ts"],
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
