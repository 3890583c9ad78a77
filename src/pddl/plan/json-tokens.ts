import type { JSONScanner, ScanError, SyntaxKind } from "jsonc-parser";
import untypedLoader from "./load-json-scanner.cjs";

/*
 * The tokens of a JSON text, from the scanner of jsonc-parser. That package's `visit` and `parseTree` are of no use
 * here: they recurse, so that deep nesting overflows the stack.
 */

export interface JsonToken {
  /** A scalar is a number, `true`, `false` or `null`. Comments are invalid. */
  readonly kind: "{" | "}" | "[" | "]" | ":" | "," | "string" | "scalar" | "invalid";
  readonly offset: number;
  /** The token as it is written. */
  readonly text: string;
  /** If a string or a scalar begins well and then goes wrong, the offset at which it does. */
  readonly faultOffset?: number;
}

const loadJsonScanner = untypedLoader as () => { createScanner(text: string): JSONScanner };

// The package declares these in const enums, of which only the types can be imported.
const NO_SCAN_ERROR: ScanError.None = 0;
const STRING_TOKEN: SyntaxKind.StringLiteral = 10;
const NUMBER_TOKEN: SyntaxKind.NumericLiteral = 11;

const PUNCTUATION = ["{", "}", "[", "]", ":", ","] as const;
const SPACES = /[ \t\r\n]*/y;
const LEADING_KEYWORD = /^(?:true|false|null)/;
const LEADING_DECIMAL = /^-?\d+(?:\.\d+)?/;
const VALID_ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

export function* jsonTokensOf(json: string): Generator<JsonToken> {
  const scanner = loadJsonScanner().createScanner(json);
  let offset = skipSpaces(json, 0);
  while (offset < json.length) {
    scanner.setPosition(offset);
    scanner.scan();
    const end = scanner.getPosition();
    yield currentToken(scanner, json.slice(offset, end));
    offset = skipSpaces(json, end);
  }
}

/** The scanner would gather a run of spaces one by one, which takes gigabytes for a file that is full of them. */
function skipSpaces(json: string, offset: number): number {
  SPACES.lastIndex = offset;
  SPACES.test(json);
  return SPACES.lastIndex;
}

/** The scanner only says that a token is wrong. A message points at the very character, which is found here. */
function currentToken(scanner: JSONScanner, text: string): JsonToken {
  const offset = scanner.getTokenOffset();
  const isWellFormed = scanner.getTokenError() === NO_SCAN_ERROR;

  const punctuation = PUNCTUATION.find((character) => character === text);
  if (punctuation) return { kind: punctuation, offset, text };

  if (scanner.getToken() === STRING_TOKEN) {
    if (isWellFormed) return { kind: "string", offset, text };
    return { kind: "string", offset, text, faultOffset: offset + validLengthOfString(text) };
  }

  const isNumber = scanner.getToken() === NUMBER_TOKEN;
  if (isNumber && isWellFormed) return { kind: "scalar", offset, text };

  const validPart = (isNumber ? LEADING_DECIMAL : LEADING_KEYWORD).exec(text)?.[0];
  if (validPart === undefined) return { kind: "invalid", offset, text };
  if (validPart === text) return { kind: "scalar", offset, text };
  return { kind: "scalar", offset, text, faultOffset: offset + validPart.length };
}

/** The length of a faulty string before its first control character or bad escape, or all of it if it was cut off. */
function validLengthOfString(text: string): number {
  let length = 0;
  while (length < text.length && text[length]! >= " ") {
    if (text[length] === "\\") {
      VALID_ESCAPE.lastIndex = length;
      if (!VALID_ESCAPE.test(text)) break;
      length = VALID_ESCAPE.lastIndex;
    } else {
      length++;
    }
  }
  return length;
}
