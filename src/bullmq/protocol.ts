import { EveError, describeValue, isEveError, type ErrorCode } from "../support/errors.js";
import type { Json } from "../terms/encode.js";
import { formatTerm } from "../terms/format.js";
import type { Term } from "../terms/term.js";

/* What a run and its workers say to each other. */

export const STEP_FORMAT = "eve-step";
export const STEP_VERSION = 1;

/** The data of a job. */
export interface StepJob {
  readonly format: typeof STEP_FORMAT;
  readonly version: typeof STEP_VERSION;
  readonly run: string;
  /** The step's path. */
  readonly id: string;
  readonly type: string;
  readonly roles: Json;
  readonly attempt: number;
  /** For how many seconds to remember that it is done. */
  readonly keep: number;
}

/**
 * What a job returns. A step that throws still completes its job, because BullMQ keeps only the message of a failure.
 */
export type StepResult = { readonly done: true } | { readonly done: false; readonly thrown: PackedError };

/** What a step has thrown, as JSON. */
type PackedError =
  | { readonly value: unknown }
  | { readonly error: Record<string, unknown>; readonly isEve: boolean; readonly cause?: PackedError };

/** BullMQ refuses a colon in a queue's name, and Redis reads braces. So all but plain characters are spelled out. */
function escape(text: string): string {
  return text.replace(/[^\w-]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function queueOfType(type: string): string {
  return `type.${escape(type)}`;
}

export function queueOfAgent(agent: Term): string {
  return `agent.${escape(formatTerm(agent))}`;
}

/** A copy that can be sent. What JSON cannot hold becomes a description. */
export function toSendable(value: unknown): unknown {
  try {
    return value === undefined ? undefined : (JSON.parse(JSON.stringify(value)) as unknown);
  } catch {
    return describeValue(value);
  }
}

const MOST_CAUSES = 5;

export function packError(thrown: unknown, depth = 0): PackedError {
  if (!(thrown instanceof Error)) return { value: toSendable(thrown) };
  const { name, message, stack, cause } = thrown;
  const ownFields = Object.entries(thrown).filter(([key]) => key !== "cause");
  const fields = ownFields.map(([key, value]) => [key, toSendable(value)] as const);
  const packed = { error: { ...Object.fromEntries(fields), name, message, stack }, isEve: isEveError(thrown) };
  return cause === undefined || depth === MOST_CAUSES ? packed : { ...packed, cause: packError(cause, depth + 1) };
}

const BUILT_IN = [TypeError, RangeError, SyntaxError, ReferenceError, URIError, EvalError];

export function unpackError(thrown: PackedError): unknown {
  if (!("error" in thrown)) return thrown.value;
  const { name, message, stack, ...fields } = thrown.error;
  const options = thrown.cause && { cause: unpackError(thrown.cause) };
  const Class = BUILT_IN.find((builtIn) => builtIn.name === name) ?? Error;
  const error = thrown.isEve
    ? new EveError(fields.code as ErrorCode, String(message), options)
    : new Class(String(message), options);
  for (const [key, value] of Object.entries({ ...fields, name, stack })) {
    const enumerable = Object.hasOwn(fields, key);
    Object.defineProperty(error, key, { value, writable: true, configurable: true, enumerable });
  }
  return error;
}
