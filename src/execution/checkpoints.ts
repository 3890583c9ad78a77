/** What checkpoints are taken of, and what waits for them. */
interface Checkpointed {
  save(): unknown;
  /** These nodes are covered by a stored checkpoint. */
  onSaved(nodes: readonly number[]): void;
  onFailure(error: unknown): void;
}

/** Takes checkpoints one at a time. Steps that end while one is being stored share the next. */
export class Checkpoints {
  #busy = false;
  #broken = false;
  #unsaved: number[] = [];

  constructor(private readonly run: Checkpointed) {}

  get busy(): boolean {
    return this.#busy;
  }

  /** Asks for a checkpoint that covers these nodes. */
  request(...nodes: number[]): void {
    if (this.#broken) return;
    this.#unsaved.push(...nodes);
    if (this.#busy) return;
    this.#busy = true;
    queueMicrotask(() => void this.#save());
  }

  async #save(): Promise<void> {
    const nodes = this.#unsaved;
    this.#unsaved = [];
    try {
      await this.run.save();
    } catch (error) {
      this.#broken = true;
      this.#busy = false;
      return this.run.onFailure(error);
    }
    this.#busy = false;
    if (this.#unsaved.length > 0) this.request();
    this.run.onSaved(nodes);
  }
}
