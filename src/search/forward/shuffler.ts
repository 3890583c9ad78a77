const MULTIPLIER = 0x2c9277b5;
const INCREMENT = 0x2c8f;

/** Fisher-Yates shuffles from a linear congruential generator, so that one seed gives the same plan on every run. */
export class Shuffler {
  constructor(private seed: number) {}

  /** Shuffles the first `count` items in place. */
  shuffle(items: Int32Array, count: number): void {
    let { seed } = this;
    for (let index = count - 1; index > 0; index--) {
      seed = Math.imul(seed, MULTIPLIER) + INCREMENT;
      // The high 16 bits are the most random. Read as a fraction, they pick a place from 0 to `index`.
      const other = ((seed >>> 16) * (index + 1)) >>> 16;
      const item = items[index]!;
      items[index] = items[other]!;
      items[other] = item;
    }
    const wrapped = seed | 0;
    this.seed = wrapped === 0 ? 1 : wrapped;
  }
}
