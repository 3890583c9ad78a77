import { abduce } from "./abductive/abduce.js";
import { planFast } from "./forward/fast.js";
import { hasWideRange, mayBeEndless } from "./grounding/extent.js";
import { NotGroundable } from "./grounding/not-groundable.js";
import type { Grounding } from "./grounding/grounder.js";
import { OutOfMemory, type Meter } from "./meter.js";
import { unreachable } from "./reasons.js";
import type { Ending, Search, Settings, Solution, Task } from "./search.js";

/** A ground task with more operators than this, or a grounding that takes more effort, is not a small one. */
const SMALL_TASK = 1000;
const SMALL_GROUNDING = 300_000;
/** The abductive search's budget, in which a node counts by the size of its plan. Lifted nodes are dearer. */
const GROUND_BUDGET = 12_000;
const LIFTED_BUDGET = 1000;
/** Its further budget for each slice of a grounding that may have no end. */
const BUDGET_PER_SLICE = 100;

type Outcome = IteratorResult<Solution, Ending> | undefined;

/** The "auto" strategy. Every budget is counted, so the same task takes the same way on any machine. */
export function* planAutomatically(task: Task, settings: Settings, meter: Meter): Search {
  const work = settings.grounder.ground(task, meter);
  const lifted = abduce(task, settings, meter, "lifted");
  const [endless, wide] = [mayBeEndless(task.types), hasWideRange(task.types)];
  let grounding: Grounding | undefined;
  for (let budget = LIFTED_BUDGET; !grounding; yield) {
    try {
      meter.phase = "grounding";
      grounding = work.next().value;
    } catch (error) {
      if (error instanceof NotGroundable || (error instanceof OutOfMemory && endless)) return yield* lifted;
      throw error;
    }
    if (budget === 0 || !(wide || settings.grounder.effort > SMALL_GROUNDING)) continue;
    const outcome = yield* within(budget, lifted, meter);
    if (outcome) {
      work.return(undefined as never);
      return yield* resume(outcome, lifted);
    }
    budget = endless ? BUDGET_PER_SLICE : 0;
  }
  if ("unreachable" in grounding) return { status: "unsolvable", reason: unreachable(grounding.unreachable) };
  if (grounding.task.operatorCount <= SMALL_TASK) {
    const search = abduce(task, settings, meter, grounding.task);
    const outcome = yield* within(GROUND_BUDGET, search, meter);
    if (outcome) return yield* resume(outcome, search);
  }
  meter.debug(1, () => "The task is too large for the abductive search.");
  return yield* planFast(task, grounding.task, meter);
}

/** Runs a search until it has an answer or has spent the budget. */
function* within(budget: number, search: Search, meter: Meter): Generator<undefined, Outcome> {
  for (const end = meter.abductiveWork + budget; meter.abductiveWork < end; yield) {
    const step = search.next();
    if (step.done || step.value) return step as Outcome;
  }
  return undefined;
}

function* resume(first: NonNullable<Outcome>, search: Search): Search {
  if (first.done) return first.value;
  yield first.value;
  return yield* search;
}
