/*
 * Sets of small whole numbers, as one bit each in an array of 32-bit words. Member `n` is bit `n % 32` of word
 * `n / 32`. JavaScript takes the count of a shift modulo 32, so `1 << n` is the right bit for any `n`.
 *
 * Hot loops visit the members of a word like this, which allocates nothing:
 *
 *     for (let bits = set[word]; bits !== 0; bits = withoutLowestBit(bits)) visit(lowestMember(word, bits));
 */

/** How many words hold this many bits. */
export function wordsFor(bitCount: number): number {
  return Math.ceil(bitCount / 32);
}

/** The index of the word that holds a member. */
export function wordOf(member: number): number {
  return member >> 5;
}

/** A word in which only the member's bit is set. */
export function maskOf(member: number): number {
  return 1 << member;
}

export function hasBit(set: Int32Array, member: number): boolean {
  return ((set[member >> 5]! >> member) & 1) === 1;
}

export function setBit(set: Int32Array, member: number): void {
  set[member >> 5]! |= 1 << member;
}

export function clearBit(set: Int32Array, member: number): void {
  set[member >> 5]! &= ~(1 << member);
}

/** The member that the lowest of `bits` stands for, if they are from the word with this index. `bits` must not be 0. */
export function lowestMember(word: number, bits: number): number {
  return (word << 5) + 31 - Math.clz32(bits & -bits);
}

export function withoutLowestBit(bits: number): number {
  return bits & (bits - 1);
}

export function countBits(set: Int32Array): number {
  let count = 0;
  for (let word = 0; word < set.length; word++) {
    for (let bits = set[word]!; bits !== 0; bits &= bits - 1) count++;
  }
  return count;
}

/** Rows of bit sets, all `width` words long, in one array. Word `w` of a row is `words[offsetOf(row) + w]`. */
export class BitMatrix {
  readonly words: Int32Array;

  constructor(
    rowCount: number,
    readonly width: number,
  ) {
    this.words = new Int32Array(rowCount * width);
  }

  offsetOf(row: number): number {
    return row * this.width;
  }

  has(row: number, member: number): boolean {
    return ((this.words[row * this.width + (member >> 5)]! >> member) & 1) === 1;
  }

  add(row: number, member: number): void {
    this.words[row * this.width + (member >> 5)]! |= 1 << member;
  }

  setRow(row: number, set: Int32Array): void {
    this.words.set(set, row * this.width);
  }
}
