import { EveError } from "../support/errors.js";
import { abduce } from "./abductive/abduce.js";
import { assuming } from "./assuming.js";
import { planAutomatically } from "./auto.js";
import { planFast } from "./forward/fast.js";
import { planOptimally } from "./forward/optimal.js";
import { NotGroundable } from "./grounding/not-groundable.js";
import type { Meter } from "./meter.js";
import { unreachable } from "./reasons.js";
import type { Search, Settings, Task } from "./search.js";

export { Grounder } from "./grounding/grounder.js";

/** Starts the search that the settings ask for. It refuses at once what that strategy cannot honour. */
export function search(task: Task, settings: Settings, meter: Meter): Search {
  return settings.assumable.length > 0 ? assuming(task, settings, meter, start) : start(task, settings, meter);
}

function start(task: Task, settings: Settings, meter: Meter): Search {
  const { strategy } = settings;
  const special = abductiveFeature(task, settings);
  if (strategy === "abductive" || (strategy === "auto" && special)) return abduce(task, settings, meter);
  if (strategy === "auto") return planAutomatically(task, settings, meter);
  if (!special) return planForward(task, settings, meter);
  throw new EveError("unsupported", `The "${strategy}" strategy cannot honour ${special}. Use "auto" or "abductive".`);
}

/** What the request asks for that only the abductive search can do, if anything. */
function abductiveFeature({ given }: Task, { bounds, heuristic }: Settings): string | undefined {
  if (given.body!.steps.size > 0) return "the steps of a plan to modify";
  if (bounds.min > 0 || bounds.max < Infinity) return "action bounds";
  return heuristic && "a heuristic";
}

function* planForward(task: Task, { strategy, grounder }: Settings, meter: Meter): Search {
  let grounding;
  try {
    grounding = yield* grounder.ground(task, meter);
  } catch (error) {
    if (!(error instanceof NotGroundable)) throw error;
    const problem = `The "${strategy}" strategy has to ground the task, but ${error.message}.`;
    throw error.misuse ?? new EveError("unsupported", `${problem} Use "auto" or "abductive".`);
  }
  if ("unreachable" in grounding) return { status: "unsolvable", reason: unreachable(grounding.unreachable) };
  return yield* (strategy === "fast" ? planFast : planOptimally)(task, grounding.task, meter);
}
