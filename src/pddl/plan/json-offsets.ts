import { jsonTokensOf, type JsonToken } from "./json-tokens.js";

/*
 * `JSON.parse` tells neither where a value stands nor, reliably, where a text goes wrong. These functions find out,
 * once there is a mistake to report. They keep stacks of their own, so that no depth of nesting is too much for them.
 */

/** The keys and indices that lead to a value. */
export type JsonPath = readonly (string | number)[];

/** The offset of the value at `path` in valid JSON. If there is none, that of the nearest value on the way to it. */
export function offsetOfValue(json: string, path: JsonPath): number {
  /** The current index of each open array, and the current key of each open object, or `undefined` before a key. */
  const currentPath: (string | number | undefined)[] = [];
  let found = 0;

  for (const { kind, offset, text } of jsonTokensOf(json)) {
    if (kind === ":") continue;
    const last = currentPath.length - 1;
    const step = currentPath[last];

    if (kind === "}" || kind === "]") {
      currentPath.pop();
    } else if (kind === ",") {
      currentPath[last] = typeof step === "number" ? step + 1 : undefined;
    } else if (last >= 0 && step === undefined) {
      currentPath[last] = text.slice(1, -1);
    } else {
      if (startsWith(path, currentPath)) found = offset;
      if (kind === "{") currentPath.push(undefined);
      if (kind === "[") currentPath.push(0);
    }
  }
  return found;
}

function startsWith(path: JsonPath, prefix: readonly unknown[]): boolean {
  return prefix.length <= path.length && prefix.every((step, index) => step === path[index]);
}

/** What the grammar allows next. In the two "first" states, the bracket that was just opened may also be closed. */
type JsonExpectation = "value" | "first-value" | "key" | "first-key" | "colon" | "comma";

/** The offset at which a text stops being JSON. That is its length if it ends too early. */
export function offsetOfSyntaxError(text: string): number {
  /** The bracket that each open array or object waits for. */
  const closingBrackets: string[] = [];
  let expected: JsonExpectation | undefined = "value";
  for (const token of jsonTokensOf(text)) {
    expected = advance(expected, token, closingBrackets);
    if (expected === undefined) return token.offset;
    if (token.faultOffset !== undefined) return token.faultOffset;
  }
  return text.length;
}

/** Takes one token, and returns what may follow it. It returns `undefined` if the token itself is not allowed. */
function advance(
  expected: JsonExpectation,
  { kind }: JsonToken,
  closingBrackets: string[],
): JsonExpectation | undefined {
  const closingBracket = closingBrackets.at(-1);
  const mayClose = expected === "comma" || expected === "first-value" || expected === "first-key";
  if (mayClose && kind === closingBracket) {
    closingBrackets.pop();
    return "comma";
  }

  switch (expected) {
    case "value":
    case "first-value":
      if (kind === "{" || kind === "[") {
        closingBrackets.push(kind === "{" ? "}" : "]");
        return kind === "{" ? "first-key" : "first-value";
      }
      return kind === "string" || kind === "scalar" ? "comma" : undefined;
    case "key":
    case "first-key":
      return kind === "string" ? "colon" : undefined;
    case "colon":
      return kind === ":" ? "value" : undefined;
    case "comma":
      if (kind !== "," || closingBracket === undefined) return undefined;
      return closingBracket === "}" ? "key" : "value";
  }
}
