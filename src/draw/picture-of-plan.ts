import { outlineOf, type OutlineStep } from "../display/plan-outline.js";
import { PATH_SEPARATOR, type EventValue } from "../model/plan-state.js";
import { EveError, printable } from "../support/errors.js";
import { assignLanes } from "./agent-lanes.js";
import type { Picture, Shape } from "./picture.js";

/** The layout takes seconds at this size, and nobody reads a larger picture. */
const MAX_STEPS = 1000;

export interface PictureWithPaths {
  readonly picture: Picture;
  /** By step: its path as the plan has it. The id of a shape may differ, because that is made printable. */
  readonly paths: readonly string[];
}

/** A step of the outline, in a list of the steps at all levels. */
export interface ListedStep {
  readonly step: OutlineStep;
  /** The index in that list of the nested plan that it is in. */
  readonly parent: number | undefined;
}

export function pictureOfPlan(plan: EventValue, agentRoles: readonly string[], title?: string): PictureWithPaths {
  expectDrawableSize(plan);
  const outline = outlineOf(plan);
  // The outline of a plan with a name has the plan itself at the top. Here that becomes the title, and not a shape.
  const namedPlan = outline.find((step) => step.id === undefined);
  const listed = listAllLevels(namedPlan?.steps ?? outline);

  const { names: lanes, laneByStep } = assignLanes(listed, agentRoles);
  const paths = listed.map(({ step }) => step.path.join(PATH_SEPARATOR));
  const indexes = new Map(listed.map(({ step }, index) => [step, index]));
  const shapes = listed.map(({ step, parent }, index): Shape => ({
    id: printable(paths[index]!),
    type: printable(step.event.schema.name),
    call: step.call,
    parent,
    after: step.after.map((earlier) => indexes.get(earlier)!),
    lane: laneByStep[index]!,
    hasSteps: step.steps.length > 0,
    optional: step.optional,
  }));

  const picture = { title: printable(title ?? namedPlan?.call ?? "Plan"), lanes, shapes };
  return { picture, paths };
}

function expectDrawableSize(plan: EventValue): void {
  const { totalSteps } = plan.body!;
  if (totalSteps <= MAX_STEPS) return;
  const problem = `A drawing holds at most ${MAX_STEPS} steps, and this plan has ${totalSteps}.`;
  throw new EveError("too-large", `${problem} Use the format "dot".`);
}

/** Lists each nested plan directly before its own steps. */
function listAllLevels(topLevel: readonly OutlineStep[]): ListedStep[] {
  const listed: ListedStep[] = [];

  function addLevel(level: readonly OutlineStep[], parent: number | undefined): void {
    for (const step of level) {
      const index = listed.length;
      listed.push({ step, parent });
      addLevel(step.steps, index);
    }
  }

  addLevel(topLevel, undefined);
  return listed;
}
