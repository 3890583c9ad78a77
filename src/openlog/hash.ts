/** A 64-bit digest as two halves, by which an unfolding knows that it has been somewhere before. */
export type Hash = readonly [number, number];

export const NO_HASH: Hash = [0, 0];

function scramble(value: number, multiplier: number): number {
  value = Math.imul(value ^ (value >>> 15), multiplier);
  return value ^ (value >>> 13);
}

export function combine([low, high]: Hash, [first, second]: Hash): Hash {
  return [
    scramble(scramble(low + 1, 0x2c1b3c6d) + first, 0x297a2d39),
    scramble(scramble(high + 1, 0x7feb352d) + second, 0x68e31da5),
  ];
}

export function hashText(text: string): Hash {
  let [low, high] = [1, 2];
  for (let index = 0; index < text.length; index++) {
    low = scramble(low + text.charCodeAt(index), 0x2c1b3c6d);
    high = scramble(high + text.charCodeAt(index), 0x7feb352d);
  }
  return [low, high];
}

const identities = new WeakMap<object, Hash>();
let count = 0;

export function hashIdentity(object: object): Hash {
  return identities.get(object) ?? identities.set(object, hashText(String(count++))).get(object)!;
}

/** Adds a member to the digest of a set, or takes it out. */
export const toggle = ([low, high]: Hash, [first, second]: Hash): Hash => [low ^ first, high ^ second];
