import { CHECKPOINT_FORMAT } from "../../execution/report.js";
import { stateOf, type ActionType } from "../../objects/create.js";
import { UrPlan } from "../../objects/ur-plan.js";
import { isEveError, quote, type EveError } from "../../support/errors.js";
import { keyOf } from "../../terms/format.js";
import { SourceError, type Source } from "../../support/source.js";
import { suggest } from "../../support/suggest.js";
import { isPlainObject } from "../../support/plain-object.js";
import { isObjectDomain, type Inventory } from "../write/inventory.js";
import { locateInJson, type JsonPath } from "./json-places.js";

/**
 * Reads a stored plan, alone or under the key `plan` of a result or of a checkpoint file, and gives its errors a
 * position. With `known`, its objects are checked too.
 */
export function readStoredPlan(source: Source, types: readonly ActionType[], known: Inventory | undefined): UrPlan {
  const whole = parse(source);
  const isResult = "format" in whole ? whole.format === CHECKPOINT_FORMAT : "plan" in whole || "status" in whole;
  if (isResult && !isPlainObject(whole.plan)) {
    const status = typeof whole.status === "string" ? ` Its status is ${quote(whole.status)}.` : "";
    throw new SourceError(
      source,
      locateInJson(source.text, ["status"]),
      `This result holds no plan.${status}`,
      "invalid-json",
    );
  }
  const stored = isResult ? (whole.plan as Record<string, unknown>) : whole;
  const read = (json: unknown) => UrPlan.fromJSON(json, types);
  const locate = (path: JsonPath) => locateInJson(source.text, isResult ? ["plan", ...path] : path);
  let plan: UrPlan;
  try {
    plan = read(stored);
  } catch (error) {
    if (!isEveError(error)) throw error;
    throw new SourceError(source, locate(pathOf(error, stored, read)), error.message, error.code);
  }
  const stranger = known && findUnknownObject(plan, known);
  if (stranger) throw new SourceError(source, locate(stranger.path), stranger.problem);
  return plan;
}

/** A role of an object type can only hold something that the facts mention. Stored names are exact, case included. */
function findUnknownObject(plan: UrPlan, { values }: Inventory): { path: JsonPath; problem: string } | undefined {
  for (const [index, { event }] of stateOf(plan, "readPlan").body!.steps.toArray().entries()) {
    for (const [position, { name, domain }] of event.schema.roles.entries()) {
      const value = event.values[position];
      if (typeof value !== "string" || !domain || !isObjectDomain(domain) || values.has(keyOf(value))) continue;
      const hint = suggest(
        value,
        [...values.values()].filter((other) => typeof other === "string"),
      );
      return { path: ["steps", index, "roles", name], problem: `There is no object ${quote(value)}. ${hint}` };
    }
  }
  return undefined;
}

function parse(source: Source): Record<string, unknown> {
  try {
    return JSON.parse(source.text) as Record<string, unknown>;
  } catch {
    const offset = locateInJson(source.text);
    const found =
      offset < source.text.length ? `${quote(source.text[offset]!)} cannot stand here` : "it ends too early";
    throw new SourceError(
      source,
      offset,
      `The plan is not JSON: ${found}. Check its commas, quotes and brackets.`,
      "invalid-json",
    );
  }
}

/** Most messages begin with the path. For the others, it is the first step that fails alone. */
function pathOf(error: EveError, stored: Record<string, unknown>, read: (json: unknown) => unknown): JsonPath {
  const named = /^In the stored plan, ([\w.[\]]+)/.exec(error.message)?.[1];
  if (named) return named.match(/\w+/g)?.map((step) => (/^\d+$/.test(step) ? Number(step) : step)) ?? [];
  if (error.code === "unsupported-version") return ["version"];
  if (error.code === "cycle") return ["before"];
  const failsAlike = (step: unknown) => {
    try {
      read({ format: stored.format, version: stored.version, steps: [step], before: [] });
      return false;
    } catch (other) {
      return isEveError(other) && other.code === error.code;
    }
  };
  const index = Array.isArray(stored.steps) ? stored.steps.findIndex(failsAlike) : -1;
  return index < 0 ? [] : ["steps", index];
}
