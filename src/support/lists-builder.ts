import { Lists } from "./graph.js";
import { IntBuffer } from "./int-buffer.js";
import type { MemoryAccount } from "./memory-account.js";

/** Builds {@link Lists} one list after another. */
export class ListsBuilder {
  readonly starts: IntBuffer;
  readonly items: IntBuffer;

  constructor(account: MemoryAccount) {
    this.starts = new IntBuffer(account);
    this.items = new IntBuffer(account);
    this.starts.push(0);
  }

  get count(): number {
    return this.starts.length - 1;
  }

  /** Ends the list that `items` has been given since the last call. */
  close(): void {
    this.starts.push(this.items.length);
  }

  add(items: readonly number[]): void {
    for (let index = 0; index < items.length; index++) this.items.push(items[index]!);
    this.close();
  }

  view(): Lists {
    return new Lists(this.starts.view(), this.items.view());
  }
}
