/* JSON.parse tells neither where a value stands nor, reliably, where a text goes wrong. */

const SPACES = /[ \t\r\n]*/y;
const SCALAR = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?|true|false|null/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;

export type JsonPath = readonly (string | number)[];

/**
 * The offset of the value at `path`, or of the nearest one around it. If the text is not JSON, the offset at which it
 * stops being so.
 */
export function locateInJson(text: string, path: JsonPath = []): number {
  /** The key or the index of the current value in each open object or array. */
  const here: (string | number)[] = [];
  let [offset, found] = [0, 0];
  const skip = (pattern: RegExp): boolean => {
    pattern.lastIndex = offset;
    const matched = pattern.test(text);
    if (matched) offset = pattern.lastIndex;
    return matched;
  };
  const take = (character: string): boolean => skip(SPACES) && text[offset] === character && ++offset > 0;
  const takeString = (): string | undefined => {
    if (!take('"')) return undefined;
    const start = offset;
    while (text[offset] !== '"') {
      if (text[offset] === "\\" ? !skip(ESCAPE) : !(text.charCodeAt(offset) >= 32 && ++offset)) return undefined;
    }
    return text.slice(start, offset++);
  };
  const takeKey = (): boolean => {
    const key = takeString();
    return key !== undefined && here.push(key) > 0 && take(":");
  };

  for (;;) {
    skip(SPACES);
    if (here.length <= path.length && here.every((step, index) => step === path[index])) found = offset;
    if (take("{")) {
      if (!take("}")) {
        if (takeKey()) continue;
        return offset;
      }
    } else if (take("[")) {
      if (!take("]")) {
        here.push(0);
        continue;
      }
    } else if (text[offset] === '"' ? takeString() === undefined : !skip(SCALAR)) return offset;
    while (here.length > 0 && take(typeof here.at(-1) === "number" ? "]" : "}")) here.pop();
    if (here.length === 0) return skip(SPACES) && offset === text.length ? found : offset;
    if (!take(",")) return offset;
    const previous = here.pop()!;
    if (typeof previous === "number") here.push(previous + 1);
    else if (!takeKey()) return offset;
  }
}
