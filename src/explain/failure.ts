import { NO_BINDINGS } from "../calculus/situation.js";
import { FALSE } from "../calculus/truth.js";
import type { Condition } from "../model/conditions.js";
import { matching } from "../model/fact-set.js";
import { asWritten, type NormalCondition } from "../model/normal-form.js";
import { statesOf, type ActionType } from "../objects/create.js";
import type { FactProvider } from "../objects/knowledge-base.js";
import { expectProvider } from "../objects/providers.js";
import type { Meter } from "../search/meter.js";
import type { Task } from "../search/search.js";
import { compute, resultOf } from "../service/listing.js";
import { REQUEST_OPTIONS } from "../service/request.js";
import type { RequestOptions } from "../service/results.js";
import { expectPlannable, makeTask } from "../service/task.js";
import { expectOptions } from "../support/suggest.js";
import type { Work } from "../support/work.js";
import { ConflictSearch } from "./conflict.js";
import type { FailureExplanation, Unreachable } from "./failure-kinds.js";
import { explore, reachOf } from "./reach.js";
import { effectsFor, regress } from "./regression.js";

const MOST_GOALS_TRACED = 10;

/** The task that has no plan, and the limits on finding out why. */
export interface FailureOptions extends RequestOptions {
  /** The start. */
  readonly knowledgeBase: FactProvider;
  /** The allowed action types. */
  readonly actions: readonly ActionType[];
}

/**
 * Says why some goals have no plan. It may have to search many times, so give it a `timeLimit`. If that passes before
 * anything is proved, it rejects with `limit`.
 *
 * @example
 * ```ts
 * if (result.status !== "solved")
 *   console.log((await explainFailure(goals, { knowledgeBase, actions, timeLimit: 5000 })).message);
 * ```
 */
export async function explainFailure(
  goals: readonly Condition[],
  options: FailureOptions,
): Promise<FailureExplanation> {
  expectOptions(options, ["knowledgeBase", "actions", ...REQUEST_OPTIONS], "explainFailure");
  const { knowledgeBase, actions, ...limits } = options;
  const task = makeTask(expectProvider(knowledgeBase), {
    types: statesOf(actions, "explainFailure").map(expectPlannable),
    goals,
  });
  const conflicts = new ConflictSearch(task);
  const ended = await compute(limits, function* (meter): Work<FailureExplanation> {
    const found = (yield* unreachableGoal(task, meter)) ?? (yield* conflicts.run(meter));
    return found ?? { kind: "solvable", message: "These goals have a plan." };
  });
  return (ended.status === "limit" && conflicts.result(false)) || resultOf(ended);
}

/** Of several, the first that looks misspelt. */
function* unreachableGoal(task: Task, meter: Meter): Work<Unreachable | undefined> {
  const explored = yield* explore(task, meter);
  const reach = explored ?? reachOf(task);
  const { closed, open } = task.goals;
  const isHopeless = (goal: NormalCondition) =>
    (goal.kind === "literal" && goal.positive
      ? matching(reach.possible, goal.fact).length === 0
      : closed.includes(goal) && reach.situation.truthOf(goal, NO_BINDINGS) === FALSE) &&
    // Without a grounding, only a fact that no action speaks of is known to be out of reach.
    (explored !== undefined || (goal.kind === "literal" && goal.positive && effectsFor(goal.fact, task).next().done));
  let [first, tried]: [Unreachable | undefined, number] = [undefined, 0];
  for (const goal of [...closed, ...open]) {
    const found =
      isHopeless(goal) && tried++ < MOST_GOALS_TRACED ? yield* regress(asWritten(goal), reach, task) : undefined;
    if (found?.similar) return found;
    first ??= found;
    yield;
  }
  return first;
}
