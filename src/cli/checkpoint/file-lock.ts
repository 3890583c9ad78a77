/*
 * A lock on a file, among the processes of one machine. Node has no `flock`, so the lock is a folder beside the file,
 * with one entry that stands for its holder. Three rules keep two processes from both holding it:
 *
 * - The folder is prepared under another name and then renamed, which fails if a folder with an entry is in the way.
 * - A dead holder's entry is removed by its name, which no later holder has.
 * - The folder is removed only by `rmdir`, which fails unless it is empty.
 */
import { mkdtempSync, readdirSync, renameSync, rmSync, rmdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { printable } from "../../support/errors.js";
import { hasCode } from "../input-error.js";
import { copyAttributes } from "./file-attributes.js";
import { createEntry, isHolderAlive, processIdOf, type HolderEntry } from "./lock-holder.js";

/** A try is repeated only if the holder has gone, so this many mean that the rename fails for another reason. */
const MAX_TRIES = 20;
/** How a rename fails if a folder is in the way. The last is that of Windows. */
const FOLDER_IN_THE_WAY = ["ENOTEMPTY", "EEXIST", "EPERM"];

/** A process that is alive holds the lock. */
export class LockHeldError extends Error {
  override name = "LockHeldError";

  constructor(readonly processId: number) {
    super(`Process ${processId} holds the lock.`);
  }
}

/** Takes the lock without waiting, and returns the function that releases it. `file` must be a real path. */
export async function lockFile(file: string): Promise<() => void> {
  const lock = `${file}.eve-lock`;
  const prepared = mkdtempSync(join(dirname(file), ".eve-lock-"));
  let entry: HolderEntry | undefined;
  try {
    entry = await createEntry(prepared);
    // Whoever may replace the file may also remove a dead holder's entry.
    copyAttributes(statSync(dirname(file)), prepared);
    await moveIntoPlace(prepared, lock);
  } catch (error) {
    entry?.server?.close();
    rmSync(prepared, { recursive: true, force: true });
    throw error;
  }

  const { name, server } = entry;
  function release(): void {
    process.off("exit", release);
    server?.close();
    try {
      rmSync(join(lock, name), { force: true });
      rmdirSync(lock);
    } catch {
      // Either the next holder is there already, or it will remove what is left.
    }
  }
  process.on("exit", release);
  return release;
}

async function moveIntoPlace(prepared: string, lock: string): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      renameSync(prepared, lock);
      return;
    } catch (error) {
      if (hasCode(error, ["ENOTDIR"])) throw notALock(lock);
      if (!hasCode(error, FOLDER_IN_THE_WAY) || tries === MAX_TRIES) throw error;
    }
    await removeStaleLock(lock);
  }
}

/** Throws if the lock is not stale. */
async function removeStaleLock(lock: string): Promise<void> {
  try {
    for (const name of readdirSync(lock)) {
      const processId = processIdOf(name);
      if (processId === undefined) throw notALock(lock);
      if (await isHolderAlive(lock, name)) throw new LockHeldError(processId);
      rmSync(join(lock, name), { force: true });
    }
    rmdirSync(lock);
  } catch (error) {
    const hasAnotherComeFirst = hasCode(error, ["ENOENT", "ENOTEMPTY", "EEXIST"]);
    if (!hasAnotherComeFirst) throw error;
  }
}

function notALock(path: string): Error {
  return new Error(`"${printable(path)}" is in the place of its lock, and was not made by eve. Move that away`);
}
