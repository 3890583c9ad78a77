import { fstatSync, writeSync } from "node:fs";
import type { OutputStream, StreamName } from "./terminal.js";

const DESCRIPTORS = { stdout: 1, stderr: 2 };

/**
 * Standard output or error. Node's own streams take as long to load as a small task takes to plan, so a file or a pipe
 * is written directly. Node's stream is used for a terminal and on Windows, and takes over as soon as a write would
 * have to wait.
 */
export function standardOutput(name: StreamName): OutputStream {
  const descriptor = DESCRIPTORS[name];
  if (process.platform === "win32" || fstatSync(descriptor).isCharacterDevice()) return process[name];

  let nodeStream: OutputStream | undefined;
  return {
    write(text, done) {
      if (nodeStream) return nodeStream.write(text, done);

      let unwritten = typeof text === "string" ? Buffer.from(text) : text;
      try {
        while (unwritten.length > 0) {
          const bytesWritten = writeSync(descriptor, unwritten);
          unwritten = unwritten.subarray(bytesWritten);
        }
      } catch (error) {
        const wouldWait = (error as NodeJS.ErrnoException).code === "EAGAIN";
        if (!wouldWait) return done(error as Error);

        // An error event without a listener would be thrown. It can be ignored, as the write's callback gets it too.
        process[name].on("error", () => {});
        nodeStream = process[name];
        return nodeStream.write(unwritten, done);
      }
      return done();
    },
  };
}
