#!/usr/bin/env node
/*
 * What `eve` starts as. It runs the bundle of main.ts from the code cache that the build leaves beside it, which saves
 * about a third of the time of a small run. V8 ignores a cache from another version of itself, and then just compiles.
 */
import { closeSync, existsSync, openSync, readSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Script } from "node:vm";

// Planning has a bundle of its own, which is read sooner because it lacks the other commands and drawing.
const [command, ...args] = process.argv.slice(2);
const name = command === "plan" && !args.some((arg) => /svg|html/i.test(arg)) ? "plan" : "bundle";
const [bundle, cache] = [join(__dirname, `${name}.js`), join(__dirname, `${name}.cache`)];
const isCached = existsSync(cache);

// Both files pass through one buffer, because the first touch of fresh memory costs more than the reading does.
const buffer = Buffer.allocUnsafeSlow(Math.max(statSync(bundle).size, isCached ? statSync(cache).size : 0));
function read(file: string): Buffer {
  const descriptor = openSync(file, "r");
  let length = 0;
  for (let count = -1; count !== 0; length += count)
    count = readSync(descriptor, buffer, length, buffer.length - length, null);
  closeSync(descriptor);
  return buffer.subarray(0, length);
}

// The bundle is ASCII, and decoding it as such is quicker.
const source = read(bundle).toString("latin1");
const script = new Script(source, {
  // The cache keeps this name for stack traces, so it cannot be the path at which the package was built.
  filename: "eve-planner/bundle.js",
  cachedData: isCached ? read(cache) : undefined,
});
// The build plans a sample task with this set, so that the cache holds the functions that planning calls.
if (process.env.EVE_WRITE_CODE_CACHE) process.on("exit", () => writeFileSync(cache, script.createCachedData()));
(script.runInThisContext() as (...scope: unknown[]) => void)(require, __filename);
