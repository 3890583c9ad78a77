/** Thrown through the grounder when a task has no finite grounding, or a larger one than was allowed. */
export class NotGroundable extends Error {
  constructor(
    message: string,
    /** The error to report if nothing else can plan the task. */
    readonly misuse?: Error,
  ) {
    super(message);
  }
}
