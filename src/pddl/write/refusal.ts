import { EveError } from "../../support/errors.js";

/** Says which part of a task has no counterpart in PDDL. `owner` is an action, a rule or the goals. */
export function unwritable(owner: string, problem: string, remedy: string, cause?: unknown): EveError {
  return new EveError(
    "unsupported",
    `Cannot write ${owner} as PDDL: ${problem}. ${remedy}`,
    cause === undefined ? {} : { cause },
  );
}
