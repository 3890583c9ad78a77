import { incrementOf } from "../../execution/increments.js";
import type { Checkpoint } from "../../execution/report.js";
import { fileError } from "../input-error.js";
import { documentOf, firstLineOf, incrementLineOf, type CheckpointContent } from "./checkpoint-format.js";
import { DurableFile } from "./durable-file.js";
import type { LockedFile } from "./locked-file.js";

/** Up to this many characters, to replace the file costs little more than to flush it. */
const MAX_REPLACED_LENGTH = 32_000;

/**
 * Stores the checkpoints of one run, in time linear in its steps. A small file is replaced each time. A large one gains
 * a line each time, and becomes one document again when the run ends.
 */
export class CheckpointWriter {
  readonly #file: DurableFile;
  /** While the file is in lines: the checkpoint that they add up to. */
  #checkpointInLines: Checkpoint | undefined;
  #incrementCount = 0;

  constructor(
    private readonly lockedFile: LockedFile,
    private readonly header: Omit<CheckpointContent, "report">,
    /** What the file holds, if an earlier run has left it in lines. */
    checkpointInLines: Checkpoint | undefined,
  ) {
    this.#file = new DurableFile(lockedFile.realPath);
    this.#checkpointInLines = checkpointInLines;
  }

  /** It must be given every checkpoint of the run, one at a time. */
  async store(checkpoint: Checkpoint): Promise<void> {
    try {
      const increment = this.#checkpointInLines && this.#file.canAppend() ? incrementOf(checkpoint) : undefined;
      if (!increment) return await this.#storeWhole(checkpoint);

      this.#incrementCount++;
      await this.#file.append(incrementLineOf(this.#incrementCount, increment));
      this.#checkpointInLines = checkpoint;
    } catch (error) {
      throw fileError("write", this.lockedFile.path, error);
    }
  }

  /** Leaves the file as one document. */
  async finish(): Promise<void> {
    if (!this.#checkpointInLines) return;
    try {
      await this.#file.replace(documentOf({ ...this.header, report: this.#checkpointInLines }));
    } catch (error) {
      throw fileError("write", this.lockedFile.path, error, "It can still be resumed.");
    }
  }

  close(): Promise<void> {
    return this.#file.close();
  }

  async #storeWhole(checkpoint: Checkpoint): Promise<void> {
    const content = { ...this.header, report: checkpoint };
    const document = documentOf(content);
    const isLarge = document.length > MAX_REPLACED_LENGTH;
    await this.#file.replace(isLarge ? firstLineOf(content) : document);
    this.#checkpointInLines = isLarge ? checkpoint : undefined;
    this.#incrementCount = 0;
  }
}
