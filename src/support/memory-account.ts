/** Where tables report the bytes that they hold. `claim` is called before allocating, and may throw to refuse. */
export interface MemoryAccount {
  claim(bytes: number): void;
  release(bytes: number): void;
}

/**
 * Counts one owner's share of an account, so that all of it can be given back, or moved to another account, at once.
 */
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

  release(bytes: number): void {
    this.account.release(bytes);
    this.#bytes -= bytes;
  }

  releaseAll(): void {
    this.release(this.#bytes);
  }

  /** Charges the share to another account from here on. The former account is no longer in use, and is not told. */
  moveTo(account: MemoryAccount): void {
    account.claim(this.#bytes);
    this.account = account;
  }
}
