/** Where growing tables report their size. */
export interface MemoryAccount {
  claim(bytes: number): void;
  release(bytes: number): void;
}

/** Counts one owner's share of a meter, so that it can be given back, or moved to another request, in one go. */
export class MemoryShare implements MemoryAccount {
  #bytes = 0;

  constructor(private account: MemoryAccount) {}

  get bytes(): number {
    return this.#bytes;
  }

  claim(bytes: number): void {
    this.account.claim(bytes);
    this.#bytes += bytes;
  }

  releaseAll(): void {
    this.release(this.#bytes);
  }

  release(bytes: number): void {
    this.account.release(bytes);
    this.#bytes -= bytes;
  }

  moveTo(account: MemoryAccount): void {
    account.claim(this.#bytes);
    this.account = account;
  }
}
