import { EveError, describeValue, printable, quote } from "./errors.js";
import { isPlainObject } from "./plain-object.js";

/** Checks of stored JSON. `where` is the path to the value, such as `steps[2].roles`. */
interface ShapeChecks {
  readonly malformed: (where: string, wanted: string, found: unknown) => EveError;
  /** The document itself, which may be given as its text. */
  readonly whole: (given: unknown) => Record<string, unknown>;
  readonly objectAt: (json: unknown, where: string) => Record<string, unknown>;
  readonly listAt: (json: unknown, where: string) => unknown[];
  readonly nameAt: (json: unknown, where: string) => string;
  /** Refuses another format, or a newer version. `subject` begins the sentence that says so. */
  readonly expectFormat: (json: Record<string, unknown>, format: string, newest: number, subject: string) => void;
}

/** The checks for one kind of document, which their messages name. */
export function shapeChecks(document: string): ShapeChecks {
  const malformed: ShapeChecks["malformed"] = (where, wanted, found) => {
    const actual = found === undefined ? "missing" : describeValue(found);
    return new EveError("invalid-json", `In ${document}, ${where} must be ${wanted}, but is ${actual}.`);
  };
  const objectAt: ShapeChecks["objectAt"] = (json, where) => {
    if (isPlainObject(json)) return json;
    throw malformed(where, "an object", json);
  };
  const parse = (text: string): unknown => {
    try {
      return JSON.parse(text.replace(/^\uFEFF/, ""));
    } catch (cause) {
      const problem = `The text of ${document} is not JSON: ${printable((cause as Error).message)}`;
      throw new EveError("invalid-json", problem, { cause });
    }
  };
  return {
    malformed,
    objectAt,
    whole: (given) => objectAt(typeof given === "string" ? parse(given) : given, "the whole"),
    listAt(json, where) {
      if (Array.isArray(json)) return Array.from(json as unknown[]);
      throw malformed(where, "a list", json);
    },
    nameAt(json, where) {
      if (typeof json === "string" && json !== "") return json;
      throw malformed(where, "a name", json);
    },
    expectFormat(json, format, newest, subject) {
      if (json.format !== format) throw malformed("format", quote(format), json.format);
      const { version } = json;
      if (typeof version !== "number" || !Number.isInteger(version) || version < 1)
        throw malformed("version", "a whole number", version);
      if (version <= newest) return;
      const problem = `${subject} in version ${version} of the format, and this eve-planner reads up to version ${newest}.`;
      throw new EveError("unsupported-version", `${problem} Upgrade eve-planner.`);
    },
  };
}
