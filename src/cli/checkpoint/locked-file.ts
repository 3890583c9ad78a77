import { printable } from "../../support/errors.js";
import { InputError, fileError } from "../input-error.js";
import { LockHeldError, lockFile } from "./file-lock.js";
import { realPathOfFile } from "./real-path.js";

/** A checkpoint file that no other `eve run` can use until it is released. */
export interface LockedFile {
  /** As the user gave it, for messages. */
  readonly path: string;
  /** For reading and writing. So a symbolic link stays a link, and a step may change the working folder. */
  readonly realPath: string;
  readonly release: () => void;
}

/** Refuses a file that is in use or could not be written, so that no step runs twice or without a record. */
export async function lockCheckpoint(path: string): Promise<LockedFile> {
  try {
    const realPath = realPathOfFile(path);
    const release = await lockFile(realPath);
    return { path, realPath, release };
  } catch (error) {
    if (!(error instanceof LockHeldError)) throw fileError("write", path, error);
    const problem = `The checkpoint "${printable(path)}" is in use by another eve run (process ${error.processId}).`;
    throw new InputError(`${problem} Wait until that has ended, or name another file.`);
  }
}

/** Refuses an output file that would overwrite the checkpoint. */
export function expectOtherFile(output: string, checkpoint: LockedFile): void {
  if (tryRealPath(output) === checkpoint.realPath) throw fileError("write", output, new Error("it is the checkpoint"));
}

function tryRealPath(path: string): string | undefined {
  try {
    return realPathOfFile(path);
  } catch {
    return undefined;
  }
}
