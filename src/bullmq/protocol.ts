import type { Json } from "../terms/encode.js";
import { formatTerm } from "../terms/format.js";
import type { Term } from "../terms/term.js";
import type { PackedError } from "./packed-error.js";

/* What a run and its workers say to each other. */

export const STEP_FORMAT = "eve-step";
export const STEP_VERSION = 1;

export const DEFAULT_KEEP_SECONDS = 86_400;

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
