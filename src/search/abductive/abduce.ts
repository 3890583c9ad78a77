import { stepsOf } from "../../model/flatten.js";
import type { EventValue } from "../../model/plan-state.js";
import { costOf } from "../../model/schema.js";
import type { GroundTask } from "../state-space/ground-task.js";
import type { Meter } from "../meter.js";
import { NO_SEQUENCE } from "../reasons.js";
import type { Ending, Search, Settings, Task } from "../search.js";
import { plansOfLength } from "./deepening.js";
import { Guide } from "./guide.js";
import { Harvest } from "./harvest.js";
import { Outline } from "./outline.js";
import { END, PartialPlan } from "./partial-plan.js";
import { prepare } from "./prepare.js";

/*
 * The proof of eve.txt, section 5, specialised to the calculus. A goal is proved by finding or abducing an initiator,
 * whose own preconditions become goals, and by putting every possible destroyer out of the interval or out of action.
 * The number of abduced events is bounded, and the bound is raised until there is a proof.
 *
 * partial-plan.ts is a node, flaws.ts picks what to work on, refinements.ts lists the ways, and deepening.ts walks
 * them. A theory (theory.ts) knows the facts. harvest.ts makes plans of complete nodes.
 */

/** The scout sets out after this many nodes, and then makes this many moves for each. */
const NODES_BEFORE_SCOUT = 100;
const MOVES_PER_NODE = 20;
/** How much further it goes before "no plan within the bounds" is the answer. */
const LAST_MOVES = 200;

const EXPENSE_HINTS = {
  simple: ` Under the "extended" expense a given step may fail, and under "full" steps may be added to make it.`,
  extended: ` Under the "full" expense, steps may also be added to make a given one fail.`,
  full: "",
};

/** `form` is the ground task if the caller has it, or says not to look for one. */
export function* abduce(task: Task, settings: Settings, meter: Meter, form?: GroundTask | "lifted"): Search {
  const outline = new Outline(task.given);
  const preparation = yield* prepare(task, outline, settings, meter, form);
  if ("reason" in preparation) return { status: "unsolvable", reason: preparation.reason };
  meter.phase = "searching";
  const { theory, scout } = preparation;
  const { expense, bounds, heuristic } = settings;
  const guide = heuristic && new Guide(heuristic, task.start);
  const tools = { expense, guide, meter, harvest: new Harvest(task, outline, expense, meter) };
  const root = PartialPlan.of(theory, outline);
  const possible =
    root.post(theory.goal, { step: END, inhibited: false }) &&
    (expense !== "simple" || theory.given.every((_, step) => root.activate(step, false)));
  const mark = theory.mark();
  let shortest: number | undefined;
  let [bound, nodes] = [possible ? bounds.min : Infinity, 0];
  while (bound <= bounds.max && bound < Infinity) {
    meter.debug(1, () => `Looking for plans that add ${bound} step${bound === 1 ? "" : "s"}.`);
    theory.undo(mark);
    const round = plansOfLength(root, bound, tools);
    let step = round.next();
    for (; !step.done && bound >= (scout?.leastAdded ?? 0); step = round.next()) {
      if (step.value) {
        shortest ??= bound;
        const fewest = bound === shortest && bounds.min === 0 && !guide?.pruned;
        yield {
          ...step.value,
          optimal: fewest && isCheapest(task, step.value.plan, preparation.cheapestStep),
          strategy: "abductive",
        };
      } else {
        if (shortest === undefined && ++nodes > NODES_BEFORE_SCOUT) scout?.advance(MOVES_PER_NODE);
        yield;
      }
    }
    bound = Math.max(step.done ? step.value : 0, scout?.leastAdded ?? 0);
  }
  if (shortest !== undefined) return { status: "exhausted" };
  if (bound < Infinity || guide?.pruned || bounds.min > 0) {
    for (let rounds = 0; scout && !scout.isDone && rounds < LAST_MOVES; rounds++) yield void scout.advance(1000);
    if (scout?.leastAdded !== Infinity) return { status: "limit", limit: guide?.pruned ? "heuristic" : "bounds" };
  }
  return unsolvable(task, settings);
}

/** Whether a plan with the fewest steps also has the least cost, because each of its steps costs as little as any. */
function isCheapest({ given }: Task, plan: EventValue, cheapestStep: number): boolean {
  return given.body!.steps.size === 0 && stepsOf(plan).every(({ event }) => costOf(event) <= cheapestStep);
}

function unsolvable({ given }: Task, { expense }: Settings): Ending {
  if (given.body!.steps.size === 0) return { status: "unsolvable", reason: NO_SEQUENCE };
  const hint = EXPENSE_HINTS[expense];
  return { status: "unsolvable", reason: `No plan that keeps the given steps and orderings reaches the goals.${hint}` };
}
