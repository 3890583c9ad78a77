import { EveError, describeValue, printable, quote } from "./errors.js";
import { withoutByteOrderMark } from "./input.js";
import { isPlainObject } from "./plain-object.js";

/**
 * Checks of stored JSON. Each returns its value with a narrower type, or throws. `where` is the path to the value, such
 * as `steps[2].roles`.
 */
interface ShapeChecks {
  /** Makes the error for a value that is not what was `wanted`. */
  readonly malformed: (where: string, wanted: string, found: unknown) => EveError;
  /** The document itself, which may be given as its text. */
  readonly whole: (given: unknown) => Record<string, unknown>;
  readonly objectAt: (json: unknown, where: string) => Record<string, unknown>;
  readonly listAt: (json: unknown, where: string) => unknown[];
  /** A name is a string that is not empty. */
  readonly nameAt: (json: unknown, where: string) => string;
  /** Refuses another format, or a newer version. `subject` begins the sentence that says so. */
  readonly expectFormat: (json: Record<string, unknown>, format: string, newest: number, subject: string) => void;
}

/** The checks for one kind of document. Their messages call it `document`, such as "the checkpoint". */
export function shapeChecks(document: string): ShapeChecks {
  function malformed(where: string, wanted: string, found: unknown): EveError {
    const actual = found === undefined ? "missing" : describeValue(found);
    return new EveError("invalid-json", `In ${document}, ${where} must be ${wanted}, but is ${actual}.`);
  }

  function whole(given: unknown): Record<string, unknown> {
    const json = typeof given === "string" ? parseDocument(given, document) : given;
    return objectAt(json, "the whole");
  }

  function objectAt(json: unknown, where: string): Record<string, unknown> {
    if (isPlainObject(json)) return json;
    throw malformed(where, "an object", json);
  }

  function listAt(json: unknown, where: string): unknown[] {
    // The copy has `undefined` for the holes of a sparse list, so that `map` does not pass over them.
    if (Array.isArray(json)) return Array.from(json as unknown[]);
    throw malformed(where, "a list", json);
  }

  function nameAt(json: unknown, where: string): string {
    if (typeof json === "string" && json !== "") return json;
    throw malformed(where, "a name", json);
  }

  function expectFormat(json: Record<string, unknown>, format: string, newest: number, subject: string): void {
    if (json.format !== format) throw malformed("format", quote(format), json.format);

    const { version } = json;
    const isVersion = typeof version === "number" && Number.isInteger(version) && version >= 1;
    if (!isVersion) throw malformed("version", "a whole number", version);
    if (version <= newest) return;

    const problem = `${subject} in version ${version} of the format, and this eve-planner reads up to version ${newest}.`;
    throw new EveError("unsupported-version", `${problem} Upgrade eve-planner.`);
  }

  return { malformed, whole, objectAt, listAt, nameAt, expectFormat };
}

function parseDocument(text: string, document: string): unknown {
  try {
    return JSON.parse(withoutByteOrderMark(text));
  } catch (cause) {
    const problem = `The text of ${document} is not JSON: ${printable((cause as Error).message)}`;
    throw new EveError("invalid-json", problem, { cause });
  }
}
