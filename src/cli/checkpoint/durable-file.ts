/* Writes that survive a power cut once they have resolved. */
import { statSync } from "node:fs";
import { open, rename, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { hasCode } from "../input-error.js";
import { copyAttributes } from "./file-attributes.js";

const PRIVATE_MODE = 0o600;
/** Windows and some file systems cannot flush a folder, nor can a process that may write in it but not list it. */
const CANNOT_FLUSH = ["EISDIR", "EPERM", "EACCES", "EINVAL", "ENOTSUP", "EBADF"];

/**
 * Writes a draft and renames it, so that a crash leaves either the old file or the new one, and never a part. The file
 * keeps its owner and mode. A new one is private.
 */
export async function replaceFile(path: string, content: string): Promise<void> {
  const draft = `${path}.eve-draft`;
  // A draft that a crash has left is not used again, because others may be able to read it.
  await rm(draft, { force: true });
  try {
    await writeDraft(draft, content, path);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
  // A rename is a change to the folder.
  await flushIfPossible(dirname(path));
}

async function writeDraft(draft: string, content: string, original: string): Promise<void> {
  const handle = await open(draft, "wx", PRIVATE_MODE);
  try {
    await handle.writeFile(content);
    const attributes = statSync(original, { throwIfNoEntry: false });
    if (attributes) copyAttributes(attributes, draft);
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Flushes what another process wrote to a file, in case it was killed before it could do so. */
export async function flushFileAndFolder(path: string): Promise<void> {
  await flushIfPossible(path);
  await flushIfPossible(dirname(path));
}

async function flushIfPossible(path: string): Promise<void> {
  try {
    const handle = await open(path, "r");
    await handle.sync().finally(() => handle.close());
  } catch (error) {
    if (!hasCode(error, CANNOT_FLUSH)) throw error;
  }
}
