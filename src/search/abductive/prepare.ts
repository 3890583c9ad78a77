import type { EventState } from "../../objects/event-type.js";
import { isBoundary } from "../../model/flatten.js";
import { formatInstance } from "../../model/schema.js";
import { quote } from "../../support/errors.js";
import type { Work } from "../../support/work.js";
import { MemoryShare } from "../../support/memory-account.js";
import { hasWideRange, mayBeEndless } from "../grounding/extent.js";
import { NotGroundable } from "../grounding/not-groundable.js";
import type { GroundTask } from "../state-space/ground-task.js";
import { atomOf, isPositive } from "../state-space/literals.js";
import type { Mutexes } from "../state-space/mutexes.js";
import { StateSpace } from "../state-space/state-space.js";
import type { Meter } from "../meter.js";
import { unreachable } from "../reasons.js";
import type { Settings, Task } from "../search.js";
import { GroundTheory, type GivenOperator } from "./ground-theory.js";
import { LiftedTheory } from "./lifted-theory.js";
import type { Outline } from "./outline.js";
import { Scout } from "./scout.js";
import type { Theory } from "./theory.js";

/** The grounder's effort beyond which the search stays lifted. It comes to about 200,000 plain actions. */
const GROUNDING_ALLOWANCE = 6e6;
/** The same where the grounding may have no end. */
const ENDLESS_ALLOWANCE = 1e6;

/** A theory to search in, or the reason why there is no plan. */
export type Preparation =
  | { readonly theory: Theory<unknown>; readonly cheapestStep: number; readonly scout?: Scout }
  | { readonly reason: string };

export function* prepare(
  task: Task,
  outline: Outline,
  settings: Settings,
  meter: Meter,
  form?: GroundTask | "lifted",
): Work<Preparation> {
  if (typeof form === "object") return yield* prepareGround(task, form, outline, settings, meter);
  let why: string | undefined = form && "it is too large";
  if (!outline.isGround) why = "a given step has an unbound role";
  else if (hasWideRange(task.types)) why = "a role has a wide range";
  try {
    const given = outline.steps.filter((step) => !isBoundary(step)).map((step) => step.event);
    if (why === undefined) {
      const grounding = yield* settings.grounder.ground(task, meter, {
        given,
        allowance: mayBeEndless(task.types) ? ENDLESS_ALLOWANCE : GROUNDING_ALLOWANCE,
      });
      if ("unreachable" in grounding) return { reason: unreachable(grounding.unreachable) };
      return yield* prepareGround(task, grounding.task, outline, settings, meter);
    }
  } catch (error) {
    if (!(error instanceof NotGroundable)) throw error;
    why = error.message;
  }
  meter.debug(1, () => `The task stays lifted, because ${why}.`);
  const steps = outline.steps.map((step) => ({ event: step.event as EventState, hollow: isBoundary(step) }));
  const theory = new LiftedTheory(task, outline.root, steps);
  const missing = yield* theory.admitTypes(meter);
  const costs = task.types.map(({ schema }) => (typeof schema.cost === "number" ? schema.cost : 0));
  return missing ? { reason: unreachable([missing]) } : { theory, cheapestStep: Math.min(...costs) };
}

function* prepareGround(
  task: Task,
  ground: GroundTask,
  outline: Outline,
  { expense }: Settings,
  meter: Meter,
): Work<Preparation> {
  let source = task.types.length;
  const given = outline.steps.map((step): GivenOperator => {
    const operator = isBoundary(step) ? true : ground.actionIndexes.indexOf(source++);
    return { event: step.event as EventState, operator: operator === -1 ? false : operator };
  });
  const hopeless = outline.steps.find((_, node) => expense === "simple" && given[node]!.operator === false);
  if (hopeless)
    return { reason: `The given step ${quote(hopeless.id)}, ${formatInstance(hopeless.event)}, can never succeed.` };
  const theory = yield* GroundTheory.of(ground, task.types, given, meter);
  const conflict = theory.mutexes && (yield* conflictAmong(ground, theory.mutexes));
  if (conflict) return { reason: conflict };
  const space = yield* StateSpace.of(ground, meter, given.length);
  const scout = new Scout(
    space,
    task.types.length,
    given,
    outline.flat.graph,
    expense !== "simple",
    new MemoryShare(meter),
  );
  return { theory, cheapestStep: ground.costs.reduce((least, cost) => Math.min(least, cost), Infinity), scout };
}

function* conflictAmong({ goal, basicCount, ...task }: GroundTask, mutexes: Mutexes): Work<string | undefined> {
  const atoms = [...goal].filter((literal) => isPositive(literal) && atomOf(literal) < basicCount).map(atomOf);
  const name = (atom: number) => String(task.factOf(atom));
  const never = atoms.find((atom) => mutexes.areMutex(atom, atom));
  if (never !== undefined) return `The goal ${name(never)} needs facts that can never hold together.`;
  for (const first of atoms) {
    const second = atoms.find((other) => mutexes.areMutex(first, other));
    if (second !== undefined) return `The goals ${name(first)} and ${name(second)} can never hold together.`;
    if (atoms.length > 100) yield;
  }
  return undefined;
}
