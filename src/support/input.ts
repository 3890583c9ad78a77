import { EveError, describeValue } from "./errors.js";
import { Source, SourceError } from "./source.js";

/** In bytes, or for a string in UTF-16 units. */
export const MAX_FILE_SIZE = 64 * 2 ** 20;

/**
 * The content of a file, alone or with the name that messages call it by. A bare string is text, never a path. Bytes
 * may be UTF-8, UTF-16, UTF-32 or Latin-1.
 */
export type TextInput =
  | string
  | Uint8Array
  | {
      /** The name for messages. Nothing is read from it. */
      readonly file: string;
      /** The text, or its bytes. */
      readonly content: string | Uint8Array;
    };

function isContent(value: unknown): value is string | Uint8Array {
  // A tag, unlike instanceof, also fits the arrays of another realm.
  return typeof value === "string" || Object.prototype.toString.call(value) === "[object Uint8Array]";
}

/** Decodes an input. `kind` names one that has no name of its own. */
export function toSource(input: TextInput, kind: string): Source {
  const { file, content } = isContent(input) ? { file: `<${kind}>`, content: input } : { ...input };
  if (typeof file !== "string" || !isContent(content)) {
    const wanted = "a string, a Uint8Array, or { file, content } with one of those as the content";
    throw new EveError("invalid-argument", `The ${kind} must be ${wanted}, not ${describeValue(input)}.`);
  }
  if (content.length > MAX_FILE_SIZE)
    throw new SourceError(new Source(file, ""), 0, `The file is over ${MAX_FILE_SIZE / 2 ** 20} MiB.`, "too-large");
  const text = typeof content === "string" ? content : decode(content);
  return new Source(file, withLineFeeds(text.startsWith("\uFEFF") ? text.slice(1) : text));
}

/** Unicode's other line ends count only where there are no usual ones: elsewhere, they may be part of a comment. */
function withLineFeeds(text: string): string {
  return text.includes("\n") || text.includes("\r") ? text : text.replace(/[\u0085\u2028\u2029]/g, "\n");
}

/** A file begins with an ASCII character, so without a byte-order mark its zero bytes give the encoding away. */
function decode(bytes: Uint8Array): string {
  const [first, second, third, fourth] = bytes;
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const bigEndian = (first === 0xfe && second === 0xff) || first === 0;
  if (littleEndian && third === 0 && fourth === 0) return decodeUtf32(bytes, true);
  if (first === 0 && second === 0) return decodeUtf32(bytes, false);
  if (littleEndian || bigEndian) return new TextDecoder(littleEndian ? "utf-16le" : "utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return decodeLatin1(first === 0xef && second === 0xbb && third === 0xbf ? bytes.subarray(3) : bytes);
  }
}

/** What Windows puts where Latin-1 has control codes. TextDecoder leaves it out in some versions of Node. */
const WINDOWS_1252 = "€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

function decodeLatin1(bytes: Uint8Array): string {
  return fromCodePoints(bytes.length, (index) => {
    const byte = bytes[index]!;
    return byte >= 0x80 && byte < 0xa0 ? WINDOWS_1252.charCodeAt(byte - 0x80) : byte;
  });
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return fromCodePoints(bytes.length >> 2, (index) => {
    const codePoint = view.getUint32(index * 4, littleEndian);
    return codePoint > 0x10ffff ? 0xfffd : codePoint;
  });
}

const CHUNK_LENGTH = 4096;

function fromCodePoints(count: number, codePointAt: (index: number) => number): string {
  let text = "";
  for (let start = 0; start < count; start += CHUNK_LENGTH) {
    const chunk: number[] = [];
    for (let index = start; index < Math.min(count, start + CHUNK_LENGTH); index++) chunk.push(codePointAt(index));
    text += String.fromCodePoint(...chunk);
  }
  return text;
}
