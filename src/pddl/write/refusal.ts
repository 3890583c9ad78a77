import { EveError } from "../../support/errors.js";

export interface RefusalReason {
  readonly problem: string;
  readonly remedy: string;
  /** What a user's function threw. */
  readonly cause?: unknown;
}

/** Says which part of a task has no counterpart in PDDL. `owner` names it, as in `the action "Move"` or `the goals`. */
export function unwritable(owner: string, { problem, remedy, cause }: RefusalReason): EveError {
  const options = cause === undefined ? {} : { cause };
  return new EveError("unsupported", `Cannot write ${owner} as PDDL: ${problem}. ${remedy}`, options);
}
