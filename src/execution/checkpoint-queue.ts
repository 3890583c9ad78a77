/** What checkpoints are taken of, and what waits for them. */
interface CheckpointedRun {
  save(): unknown;
  /** These nodes are covered by a stored checkpoint. */
  onSaved(nodes: readonly number[]): void;
  onFailure(error: unknown): void;
}

/** Takes checkpoints one at a time. Steps that end while one is being stored share the next. */
export class CheckpointQueue {
  #isBusy = false;
  /** After one failure no further checkpoint is tried. */
  #hasFailed = false;
  #unsaved: number[] = [];

  constructor(private readonly run: CheckpointedRun) {}

  get isBusy(): boolean {
    return this.#isBusy;
  }

  /** Asks for a checkpoint, which covers the node if one is given. */
  request(node?: number): void {
    if (this.#hasFailed) return;
    if (node !== undefined) this.#unsaved.push(node);
    if (this.#isBusy) return;
    this.#isBusy = true;
    queueMicrotask(() => void this.#save());
  }

  async #save(): Promise<void> {
    const nodes = this.#unsaved;
    this.#unsaved = [];
    try {
      await this.run.save();
    } catch (error) {
      this.#hasFailed = true;
      this.#isBusy = false;
      this.run.onFailure(error);
      return;
    }
    this.#isBusy = false;
    if (this.#unsaved.length > 0) this.request();
    this.run.onSaved(nodes);
  }
}
