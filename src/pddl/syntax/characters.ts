/* The classes of characters. Those below SPACE continue a word. */

export const PLAIN = 0;
/** A word with one of these has to be brought to its normal form. */
export const FOLDED = 1;
export const SPACE = 2;
export const OPEN = 3;
export const CLOSE = 4;
export const COMMENT = 5;
/** It begins a word even with no space before it. */
export const QUESTION_MARK = 6;
export const CONTROL = 7;

export const ASCII_CLASSES = new Uint8Array(128).fill(CONTROL, 0, 32).fill(FOLDED, 65, 91).fill(CONTROL, 127);
// The last of the spaces is the mark that DOS editors leave at the end of a file.
for (const space of " \t\n\v\f\r\x1a") ASCII_CLASSES[space.charCodeAt(0)] = SPACE;
ASCII_CLASSES["(".charCodeAt(0)] = OPEN;
ASCII_CLASSES[")".charCodeAt(0)] = CLOSE;
ASCII_CLASSES[";".charCodeAt(0)] = COMMENT;
ASCII_CLASSES["?".charCodeAt(0)] = QUESTION_MARK;

const WIDE_SPACE = /[\s\u0085\u200b\u200e\u200f\u2060]/;
const WIDE_CONTROL = /[\u0080-\u009f\u202a-\u202e\u2066-\u2069]/;

export function classOf(code: number): number {
  if (code < 128) return ASCII_CLASSES[code]!;
  const character = String.fromCharCode(code);
  return WIDE_SPACE.test(character) ? SPACE : WIDE_CONTROL.test(character) ? CONTROL : FOLDED;
}

/** Lower case, composed accents, and a hyphen for the dashes that word processors put in its place. */
export function fold(word: string): string {
  const lowered = word.toLowerCase();
  if (!/[^ -~]/.test(lowered)) return lowered;
  return lowered.normalize().replace(/[\u2010-\u2015\u2212]/g, "-");
}
