import { otherEffectKindOf } from "../model/footprint.js";
import type { Work } from "../support/work.js";
import { abduce } from "./abductive/abductive-search.js";
import { planFast } from "./forward/fast.js";
import { hasWideRange, mayBeEndless } from "./grounding/extent.js";
import type { Grounding } from "./grounding/grounder.js";
import { NotGroundable } from "./grounding/not-groundable.js";
import { OutOfMemory, type Meter } from "./meter.js";
import type { Search, SearchEnding, SearchRequest, Solution } from "./search.js";
import { unreachable } from "./unsolvable-reasons.js";

/** A ground task with more operators than this, or a grounding that takes more effort, is not a small one. */
const SMALL_TASK = 1000;
const SMALL_GROUNDING = 300_000;
/** The abductive search's budget, in which a node counts by the size of its plan. Lifted nodes are dearer. */
const GROUND_BUDGET = 12_000;
const LIFTED_BUDGET = 1000;
/** Its further budget for each slice of a grounding that may have no end. */
const BUDGET_PER_SLICE = 100;

/**
 * The "auto" strategy for a request that every search could take. The abductive search gets a small task for a while,
 * because its plans have the fewest steps, and the forward search gets the rest. Every budget is counted, so the same
 * task takes the same way on any machine.
 */
export function* planByTaskSize(request: SearchRequest): Search {
  const { task, meter } = request;
  const grounding = yield* groundOrStayLifted(request);
  if ("lifted" in grounding) return yield* grounding.lifted;
  if ("unreachable" in grounding) return { status: "unsolvable", reason: unreachable(grounding.unreachable) };

  if (grounding.task.operatorCount <= SMALL_TASK) {
    const answered = yield* tryWithin(GROUND_BUDGET, abduce(request, grounding.task), meter);
    if (answered) return yield* answered;
  }
  meter.debug(1, () => "The task is too large for the abductive search.");
  return yield* planFast(task, grounding.task, meter);
}

/**
 * Grounds the task. If that turns out to be much work, the lifted search gets one try, or one after each slice if the
 * grounding may have no end. The lifted search takes over if it answers first, or if the grounding fails.
 */
function* groundOrStayLifted(request: SearchRequest): Work<Grounding | { readonly lifted: Search }> {
  const { task, settings, meter } = request;
  const work = settings.grounder.ground(task, meter);
  const lifted = abduce(request, "lifted");
  const isEndless = mayBeEndless(task.types);
  const isWide = hasWideRange(task.types);

  // The lifted search refuses other effects than those on facts, and a mere try must not end the request.
  const canBeLifted = task.types.every(({ schema }) => otherEffectKindOf(schema) === undefined);
  let budget = canBeLifted ? LIFTED_BUDGET : 0;
  let grounding: Grounding | undefined;
  while (!grounding) {
    try {
      meter.phase = "grounding";
      grounding = work.next().value;
    } catch (error) {
      if (error instanceof NotGroundable || (error instanceof OutOfMemory && isEndless)) return { lifted };
      throw error;
    }

    const isLarge = isWide || settings.grounder.effort > SMALL_GROUNDING;
    if (isLarge && budget > 0) {
      const answered = yield* tryWithin(budget, lifted, meter);
      if (answered) {
        // This lets the grounder release its memory.
        work.return(undefined as never);
        return { lifted: answered };
      }
      budget = isEndless ? BUDGET_PER_SLICE : 0;
    }
    yield;
  }
  return grounding;
}

/**
 * Runs a search until it has spent the budget. If it answers before that, it is returned with that answer still to
 * come.
 */
function* tryWithin(budget: number, search: Search, meter: Meter): Work<Search | undefined> {
  const limit = meter.abductiveWork + budget;
  while (meter.abductiveWork < limit) {
    const progress = search.next();
    if (progress.done || progress.value) return resume(progress, search);
    yield;
  }
  return undefined;
}

function* resume(first: IteratorResult<Solution | undefined, SearchEnding>, search: Search): Search {
  if (first.done) return first.value;
  yield first.value;
  return yield* search;
}
