import leven from "leven";
import { EveError, describeValue, quote } from "./errors.js";

const LONGEST_COMPARED = 100;

/** The candidate that `name` is most likely a misspelling of. */
export function closest(name: string, candidates: Iterable<string>): string | undefined {
  if (name.length > LONGEST_COMPARED) return undefined;
  let best: string | undefined;
  let bestDistance = Math.min(name.length, Math.max(2, Math.floor(name.length / 3)) + 1);
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) >= bestDistance) continue;
    const distance = leven(name.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** A sentence that offers the likeliest candidate, or else lists the first few. */
export function suggest(name: string, candidates: Iterable<string>): string {
  const all = [...candidates];
  const best = closest(name, all);
  if (best !== undefined) return `Did you mean ${quote(best)}?`;
  if (all.length === 0) return "There are none.";
  return `There ${all.length === 1 ? "is" : "are"}: ${all.slice(0, 8).map(quote).join(", ")}${all.length > 8 ? ", ..." : "."}`;
}

/** Returns `value` if it is one of `choices`. */
export function expectChoice<Choice extends string>(value: Choice, choices: readonly Choice[], what: string): Choice {
  if (choices.includes(value)) return value;
  const name = typeof value === "string" ? quote(value) : describeValue(value);
  throw new EveError(
    "invalid-argument",
    `There is no ${what} ${name}. ${suggest(typeof value === "string" ? value : "", choices)}`,
  );
}

/** Refuses an options object with a key that would otherwise be ignored in silence. */
export function expectOptions(options: unknown, keys: readonly string[], what: string): void {
  if (typeof options !== "object" || options === null || Array.isArray(options))
    throw new EveError("invalid-argument", `The options of ${what} must be an object, not ${describeValue(options)}.`);
  for (const key of Object.keys(options)) expectChoice(key, keys, `${what} option`);
}
