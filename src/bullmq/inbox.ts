import { preflight } from "../execution/preflight.js";
import { FlatPlan, type FlatNode } from "../model/flat-plan.js";
import { stepsOf } from "../model/nesting.js";
import { stateOf } from "../objects/create.js";
import type { EventState } from "../objects/event-type.js";
import { readPlan } from "../objects/json/read-plan.js";
import { PLAN_FORMAT, PLAN_VERSION } from "../objects/json/write-plan.js";
import { UrPlan } from "../objects/ur-plan.js";
import { EveError, quote } from "../support/errors.js";
import { shapeChecks } from "../support/json-checks.js";
import { suggest } from "../support/suggest.js";
import { STEP_FORMAT, STEP_VERSION, type StepJob } from "./protocol.js";

const { expectFormat, malformed, nameAt, objectAt } = shapeChecks("the job");

/** A plan is run by its coordinator, so a type that is one stands for the types of its steps. */
export function actionsIn(types: readonly EventState[]): EventState[] {
  return types.flatMap((type) =>
    type.body ? actionsIn(stepsOf(type).map(({ event }) => event as EventState)) : [type],
  );
}

/** Checks what a worker was sent as it would a stored plan: the type, each role, their domains and the constraints. */
export function readJob(
  data: unknown,
  types: readonly EventState[],
): { step: FlatNode } & Pick<StepJob, "run" | "attempt" | "keep"> {
  const job = objectAt(data, "the whole");
  expectFormat(job, STEP_FORMAT, STEP_VERSION, "The job is written");
  const [type, id, run] = ["type", "id", "run"].map((key) => nameAt(job[key], key)) as [string, string, string];
  const [attempt, keep] = ["attempt", "keep"].map((key) => {
    if (Number.isSafeInteger(job[key]) && (job[key] as number) > 0) return job[key];
    throw malformed(key, "a whole number from 1 up", job[key]);
  }) as [number, number];
  const names = new Set(types.map(({ schema }) => schema.name));
  if (!names.has(type))
    throw new EveError("unknown-action-type", `The worker has no action ${quote(type)}. ${suggest(type, names)}`);
  const stored = {
    format: PLAN_FORMAT,
    version: PLAN_VERSION,
    steps: [{ id: "sent", type, roles: job.roles }],
    before: [],
  };
  const blank = stateOf(UrPlan, "A worker");
  const plan = FlatPlan.ofAllLevels(readPlan(stored, types, { outer: blank, nested: blank }));
  const step = { ...plan.nodes[0]!, id };
  preflight(FlatPlan.ofActions([step], []), { hasKnowledgeBase: false });
  return { step, run, attempt, keep };
}
