import { fstatSync, statSync } from "node:fs";
import { open, rename, rm, type FileHandle } from "node:fs/promises";
import { dirname } from "node:path";
import { hasCode } from "../input-error.js";
import { copyAttributes } from "./file-attributes.js";

const PRIVATE_MODE = 0o600;
/** Windows and some file systems cannot flush a folder, nor can a process that may write in it but not list it. */
const CANNOT_FLUSH = ["EISDIR", "EPERM", "EACCES", "EINVAL", "ENOTSUP", "EBADF"];

/** A file whose writes survive a power cut once they have resolved. They must not overlap. */
export class DurableFile {
  /** It stays open from `replace` on, so that `append` works whatever the file's mode is. */
  #handle: FileHandle | undefined;

  constructor(private readonly path: string) {}

  /**
   * Writes a draft and renames it, so that a crash leaves either the old file or the new one, and never a part. The
   * file keeps its owner and mode. A new one is private.
   */
  async replace(content: string): Promise<void> {
    await this.close();
    const draft = `${this.path}.eve-draft`;
    // A draft that a crash has left is not used again, because others may be able to read it.
    await rm(draft, { force: true });
    try {
      this.#handle = await open(draft, "wx", PRIVATE_MODE);
      await this.#handle.writeFile(content);
      const attributes = statSync(this.path, { throwIfNoEntry: false });
      if (attributes) copyAttributes(attributes, draft);
      await this.#handle.sync();
      await rename(draft, this.path);
    } catch (error) {
      await this.close();
      await rm(draft, { force: true });
      throw error;
    }
    // A rename is a change to the folder.
    await flushIfPossible(dirname(this.path));
  }

  /** Whether the path still leads to the file that `replace` made. Someone may have deleted, moved or replaced it. */
  canAppend(): boolean {
    if (!this.#handle) return false;
    return statSync(this.path, { throwIfNoEntry: false })?.ino === fstatSync(this.#handle.fd).ino;
  }

  /** A crash may leave a part of the text. */
  async append(text: string): Promise<void> {
    // A handle writes on from where its last write ended.
    await this.#handle!.writeFile(text);
    await this.#handle!.datasync();
  }

  async close(): Promise<void> {
    const handle = this.#handle;
    this.#handle = undefined;
    await handle?.close();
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
