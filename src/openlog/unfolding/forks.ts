import { printable } from "../../support/errors.js";
import type { Pace } from "../../support/work.js";
import { mergeScopes, sharedScopeOf } from "./scopes.js";
import type { StartedStep } from "./started-steps.js";
import { isFinished, type Advances, type ForkedThread, type ReadyThread, type Thread } from "./threads.js";
import type { VariableScope } from "./todo-list.js";
import type { UnfoldingLog } from "./unfolding-log.js";

/** The work of taking one alternative of a side, in the units of the unfolder's pace. Each running step adds one. */
const WORK_PER_SIDE = 20;

/** What `advanceSides` needs from the unfolder. */
export interface SideOptions {
  /** The alternatives of one side, beside the steps that are under way. */
  readonly advanceSide: (side: Thread, steps: readonly StartedStep[]) => Advances;
  readonly log: UnfoldingLog;
  readonly pace: Pace;
}

/**
 * Yields each combination of one alternative for every side of a fork ([DN03] and [DN04]). It backtracks over the sides
 * from left to right, so each side sees the steps that those before it have started. The sides share their variables,
 * and a combination in which they disagree on one fails. If all sides have finished, the result is the thread that goes
 * on after the fork.
 */
export function* advanceSides(fork: ForkedThread, steps: readonly StartedStep[], options: SideOptions): Advances {
  const { advanceSide, log, pace } = options;
  // These three are indexed by side: its untried alternatives, the one chosen, and what the sides before it agree on.
  const untried = [advanceSide(fork.sides[0]!, steps)];
  const chosen: Thread[] = [];
  const agreedScopes = [fork.scope];

  while (untried.length > 0) {
    const index = untried.length - 1;
    const { done, value: advance } = untried[index]!.next();
    if (done) {
      untried.pop();
      continue;
    }
    if (!advance) {
      yield;
      continue;
    }
    if (pace.due(WORK_PER_SIDE + advance.steps.length)) yield;

    const scope = mergeScopes(agreedScopes[index]!, sharedScopeOf(advance.thread));
    if (typeof scope === "string") {
      log.noteFailure(undefined, `two sides give ${printable(scope)} different values`);
      continue;
    }
    chosen[index] = advance.thread;
    agreedScopes[index + 1] = scope;

    const nextSide = fork.sides[index + 1];
    if (nextSide) untried.push(advanceSide(nextSide, advance.steps));
    else yield { thread: withSides(fork, chosen, scope), steps: advance.steps };
  }
}

/** The fork with these sides, or if they have all finished, the thread that follows them all. */
function withSides(
  fork: ForkedThread,
  sides: readonly Thread[],
  agreedScope: VariableScope,
): ForkedThread | ReadyThread {
  if (!sides.every(isFinished)) return { ...fork, sides: [...sides] };

  const after = [...new Set(sides.flatMap((side) => side.after))];
  return { kind: "ready", todo: fork.todo, scope: agreedScope, after, side: fork.side };
}
