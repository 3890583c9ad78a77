import type { FlatPlan } from "../model/flat-plan.js";
import type { StepPolicy } from "../model/step-policy.js";
import { EveError, describeValue } from "../support/errors.js";
import { isPlainObject } from "../support/plain-object.js";
import { expectOptions } from "../support/suggest.js";
import { LONGEST_DELAY, expectDuration } from "./clock.js";

const DURATIONS = ["timeout", "retryDelay", "maxRetryDelay"] as const;
const SETTINGS: readonly string[] = [...DURATIONS, "retries", "backoff", "retryIf", "interruptible"];

/** The first key of an object that is a setting of a policy, to catch one that was put in the wrong place. */
export function settingIn(value: unknown): string | undefined {
  return isPlainObject(value) ? Object.keys(value).find((key) => SETTINGS.includes(key)) : undefined;
}

/** Checks a caller's policy, and copies the settings that it makes. */
export function toPolicy(given: StepPolicy): StepPolicy {
  // By its letters alone, this is closer to `retryIf`.
  if (isPlainObject(given) && "retry" in given) {
    throw new EveError("invalid-argument", 'There is no policy option "retry". Did you mean "retries"?');
  }
  expectOptions(given, SETTINGS, "policy");
  const expect = (name: keyof StepPolicy, fits: boolean, wanted: string) => {
    if (fits || given[name] === undefined) return;
    throw new EveError("invalid-argument", `A policy's ${name} is ${wanted}, not ${describeValue(given[name])}.`);
  };
  const { retries, backoff, retryIf, interruptible } = given;
  for (const name of DURATIONS) {
    if (given[name] !== undefined) expectDuration(given[name], `A policy's ${name}`);
  }
  expect("retries", retries === Infinity || (Number.isInteger(retries) && retries! >= 0), "a whole number, 0 or more");
  expect("backoff", Number.isFinite(backoff) && backoff! >= 1, "a number, 1 or more");
  expect("retryIf", typeof retryIf === "function", "a function");
  expect("interruptible", typeof interruptible === "boolean", "true or false");
  return Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
}

/** Each setting of the inner policy overrides that of the outer one. */
export function mergePolicies(outer: StepPolicy | undefined, inner: StepPolicy | undefined): StepPolicy | undefined {
  return outer && inner ? { ...outer, ...inner } : (inner ?? outer);
}

/** A step's own policy, over those of the plans around it, over the general one. */
export function policyOf(plan: FlatPlan, node: number, general: StepPolicy | undefined): StepPolicy | undefined {
  const { event, parent } = plan.nodes[node]!;
  // A step that only waits for others is not to be timed out, retried or left to finish.
  if (event.schema.isPassive) return general && {};
  const outer = parent === undefined ? general : policyOf(plan, parent, general);
  return mergePolicies(outer, event.schema.policy);
}

/** The wait after the failure of an attempt. The first has the number 1. */
export function delayAfter(attempt: number, policy: StepPolicy): number {
  const { retryDelay = 100, backoff = 2, maxRetryDelay = 30_000 } = policy;
  return retryDelay === 0 ? 0 : Math.min(retryDelay * backoff ** (attempt - 1), maxRetryDelay, LONGEST_DELAY);
}
