import { EveError, type ErrorCode } from "eve-planner";
import { expect } from "vitest";

/** Asserts that the attempt throws an `EveError` with this code, whose message holds all of the words. */
export function expectMisuse(attempt: () => unknown, code: ErrorCode, ...words: string[]): void {
  let error: unknown;
  try {
    attempt();
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(EveError);
  expect(error).toMatchObject({ code });
  for (const word of words) expect((error as EveError).message).toContain(word);
}
