import { fstatSync, writeSync } from "node:fs";
import type { Output } from "./terminal.js";

/**
 * Standard output (1) or error (2). Node's own streams take as long to load as a small task takes to plan, so a file or
 * a pipe is written directly. Node's stream takes over for a terminal, and as soon as a write would have to wait.
 */
export function standardOutput(descriptor: 1 | 2): Output {
  const nodeStream = () => (descriptor === 1 ? process.stdout : process.stderr);
  if (process.platform === "win32" || fstatSync(descriptor).isCharacterDevice()) return nodeStream();
  let stream: Output | undefined;
  return {
    write(text, done) {
      if (stream) return stream.write(text, done);
      let rest = typeof text === "string" ? Buffer.from(text) : text;
      try {
        while (rest.length > 0) rest = rest.subarray(writeSync(descriptor, rest));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== "EAGAIN") return done(error as Error);
        // Its errors reach the callbacks too.
        return (stream = nodeStream().on("error", () => {})).write(rest, done);
      }
      return done();
    },
  };
}
