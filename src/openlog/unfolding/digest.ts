/*
 * 64-bit digests, by which an unfolding knows that it has been somewhere before. Equal digests are taken for equal
 * values, so that no old state need be kept for a comparison.
 */

/** The two halves are 32-bit integers, and are mixed with different multipliers. */
export interface Digest {
  readonly low: number;
  readonly high: number;
}

/** The digest of an empty list or set. */
export const EMPTY_DIGEST: Digest = { low: 0, high: 0 };

function scramble(value: number, multiplier: number): number {
  const product = Math.imul(value ^ (value >>> 15), multiplier);
  return product ^ (product >>> 13);
}

/** The digest of a pair. The order of the two matters. */
export function combine(first: Digest, second: Digest): Digest {
  return {
    low: scramble(scramble(first.low + 1, 0x2c1b3c6d) + second.low, 0x297a2d39),
    high: scramble(scramble(first.high + 1, 0x7feb352d) + second.high, 0x68e31da5),
  };
}

/** The digest of a set after a member has been added to it, or taken out if it was there. */
export function toggleMember(set: Digest, member: Digest): Digest {
  return { low: set.low ^ member.low, high: set.high ^ member.high };
}

/** The digest of a text's characters. */
export function digestOfText(text: string): Digest {
  let low = 1;
  let high = 2;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    low = scramble(low + code, 0x2c1b3c6d);
    high = scramble(high + code, 0x7feb352d);
  }
  return { low, high };
}

const identityDigests = new WeakMap<object, Digest>();
let identityCount = 0;

/** A digest that tells an object from every other, whatever it holds. */
export function digestOfIdentity(object: object): Digest {
  let digest = identityDigests.get(object);
  if (!digest) {
    digest = digestOfText(String(identityCount));
    identityCount++;
    identityDigests.set(object, digest);
  }
  return digest;
}

/** A digest as a key for a map or a set. */
export function keyOfDigest({ low, high }: Digest): string {
  return `${low},${high}`;
}
