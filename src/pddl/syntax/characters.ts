/*
 * What each character means to the parser. The two classes that continue a word have numbers below SPACE, so that one
 * comparison finds the end of a word.
 */

/** A character of a word that stays as it is. */
export const PLAIN = 0;
/** A character of a word that `fold` may change: a capital letter, or one outside ASCII. */
export const FOLDABLE = 1;
export const SPACE = 2;
export const OPENING_BRACKET = 3;
export const CLOSING_BRACKET = 4;
export const COMMENT_START = 5;
/** A question mark begins a word even with no space before it, as in `(on?x?y)`. */
export const QUESTION_MARK = 6;
export const CONTROL = 7;

export type CharacterClass =
  | typeof PLAIN
  | typeof FOLDABLE
  | typeof SPACE
  | typeof OPENING_BRACKET
  | typeof CLOSING_BRACKET
  | typeof COMMENT_START
  | typeof QUESTION_MARK
  | typeof CONTROL;

/** The class of each ASCII character, by its code. */
export const ASCII_CLASSES = classifyAscii();

function classifyAscii(): ArrayLike<CharacterClass> {
  const classes = new Uint8Array(128).fill(PLAIN);
  const assign = (characters: string, characterClass: CharacterClass) => {
    for (const character of characters) classes[character.charCodeAt(0)] = characterClass;
  };

  classes.fill(CONTROL, 0, " ".charCodeAt(0));
  assign("\x7f", CONTROL);
  assign("ABCDEFGHIJKLMNOPQRSTUVWXYZ", FOLDABLE);
  // DOS editors leave \x1a at the end of a file.
  assign(" \t\n\v\f\r\x1a", SPACE);
  assign("(", OPENING_BRACKET);
  assign(")", CLOSING_BRACKET);
  assign(";", COMMENT_START);
  assign("?", QUESTION_MARK);
  return classes as ArrayLike<CharacterClass>;
}

const UNICODE_SPACE = /[\s\u0085\u200b\u200e\u200f\u2060]/;
const UNICODE_CONTROL = /[\u0080-\u009f\u202a-\u202e\u2066-\u2069]/;

export function classOf(code: number): CharacterClass {
  if (code < 128) return ASCII_CLASSES[code]!;

  const character = String.fromCharCode(code);
  if (UNICODE_SPACE.test(character)) return SPACE;
  return UNICODE_CONTROL.test(character) ? CONTROL : FOLDABLE;
}

const NOT_PRINTABLE_ASCII = /[^ -~]/;
const TYPOGRAPHIC_DASHES = /[\u2010-\u2015\u2212]/g;

/**
 * The form in which words are compared: in lower case, with composed accents, and with a hyphen for the dashes that
 * word processors put in its place.
 */
export function fold(word: string): string {
  const lowered = word.toLowerCase();
  if (!NOT_PRINTABLE_ASCII.test(lowered)) return lowered;
  return lowered.normalize().replace(TYPOGRAPHIC_DASHES, "-");
}
