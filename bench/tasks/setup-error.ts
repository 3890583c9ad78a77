/** A mistake in the flags or the surroundings, which is shown without a stack trace. */
export class SetupError extends Error {
  override readonly name = "SetupError";
}
