import { IntBuffer } from "../../support/int-buffer.js";
import type { MemoryAccount } from "../../support/memory-account.js";

/** Relaxed reachability, as it grows: which literals have been reached, and what waits for several of them. */
export class Gates {
  /** The reached literals, in order. Those from `visited` on have not been acted on. */
  readonly #queue: IntBuffer;
  #visited = 0;
  /** By literal: `REACHED`, or the offset of its first watcher, or `UNWATCHED`. */
  readonly #literals: IntBuffer;
  /** Pairs of a gate and the offset of the next watcher. */
  readonly #watchers: IntBuffer;
  /** Pairs of how many literals a gate still waits for, and its target. */
  readonly #gates: IntBuffer;
  /** By place in the queue: the first watcher that the literal had. */
  readonly #pending: IntBuffer;

  constructor(
    account: MemoryAccount,
    private readonly open: (target: number) => void,
  ) {
    this.#queue = new IntBuffer(account);
    this.#literals = new IntBuffer(account);
    this.#watchers = new IntBuffer(account);
    this.#gates = new IntBuffer(account);
    this.#pending = new IntBuffer(account);
  }

  reach(literal: number): void {
    if (this.#stateOf(literal) === REACHED) return;
    this.#queue.push(literal);
    this.#pending.push(this.#literals.data[literal]!);
    this.#literals.data[literal] = REACHED;
  }

  /** Opens the target once `items[from]` to `items[to - 1]` are all reached, which may be now. */
  await(items: ArrayLike<number>, from: number, to: number, target: number): void {
    let missing = 0;
    for (let at = from; at < to; at++) {
      const literal = items[at]!;
      if (this.#stateOf(literal) === REACHED) continue;
      missing++;
      this.#watchers.push(this.#gates.length);
      this.#watchers.push(this.#literals.data[literal]!);
      this.#literals.data[literal] = this.#watchers.length - 2;
    }
    if (missing === 0) return this.open(target);
    this.#gates.push(missing);
    this.#gates.push(target);
  }

  /** Tells the watchers of the next reached literal, and returns it, or -1 if there is none. */
  visit(): number {
    if (this.#visited === this.#queue.length) return -1;
    for (let watcher = this.#pending.data[this.#visited]!; watcher >= 0; watcher = this.#watchers.data[watcher + 1]!) {
      const gate = this.#watchers.data[watcher]!;
      if (--this.#gates.data[gate]! === 0) this.open(this.#gates.data[gate + 1]!);
    }
    return this.#queue.data[this.#visited++]!;
  }

  #stateOf(literal: number): number {
    while (this.#literals.length <= literal) this.#literals.push(UNWATCHED);
    return this.#literals.data[literal]!;
  }
}

const UNWATCHED = -1;
const REACHED = -2;
