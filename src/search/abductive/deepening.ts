import { printable } from "../../support/errors.js";
import type { Meter } from "../meter.js";
import type { Expense, ProvedPlan } from "../search.js";
import { FlawSelector } from "./flaws.js";
import { formatChoice, type Guide } from "./guide.js";
import type { Harvest } from "./harvest.js";
import type { PartialPlan } from "./partial-plan.js";
import type { Branching, Refinement } from "./refinements.js";

interface Frame<L> {
  readonly node: PartialPlan<L>;
  readonly branching: Branching<L>;
  readonly refinements: readonly Refinement<L>[];
  readonly mark: number;
  next: number;
}

/** One round of iterative deepening (5.4): a depth-first search for the plans that add exactly `bound` steps. */
export function* plansOfLength<L>(
  root: PartialPlan<L>,
  bound: number,
  { expense, harvest, guide, meter }: { expense: Expense; harvest: Harvest; guide: Guide | undefined; meter: Meter },
): Generator<ProvedPlan | undefined, number> {
  const { theory } = root.workshop;
  const selector = new FlawSelector<L>(expense);
  selector.bound = bound;
  const frames: Frame<L>[] = [];
  for (let node: PartialPlan<L> | undefined = root.fork(); ; yield) {
    if (node) {
      meter.expanded++;
      meter.abductiveWork += 1 + node.operators.length + node.needs.length;
      const branching = yield* selector.select(node);
      if (branching === "dead") meter.debug(3, () => "Dead end.");
      else if (branching !== "complete") {
        const refinements =
          guide && branching.refinements.length > 0 ? guide.arrange(node, branching) : branching.refinements;
        frames.push({ node, branching, refinements, mark: theory.mark(), next: 0 });
        meter.debug(3, () => `Ways to ${describe(frames.at(-1)!)}: ${refinements.length}.`);
      } else if (node.added === bound) {
        for (const isBound of theory.complete(node.operators)) yield* isBound ? harvest.plansOf(node) : [undefined];
      }
    }
    while (frames.length > 0 && frames.at(-1)!.next === frames.at(-1)!.refinements.length) frames.pop();
    const frame = frames.at(-1);
    if (!frame) return selector.nextBound;
    theory.undo(frame.mark);
    const refinement = frame.refinements[frame.next++]!;
    if (meter.debugLevel >= 2) meter.debug(2, () => `To ${describe(frame)}, ${formatChoice(refinement.describe())}.`);
    node = frame.node.fork();
    if (!refinement.apply(node)) node = undefined;
  }
}

function describe<L>({ node, branching }: Frame<L>): string {
  return `${branching.kind} ${String(branching.goal())} for ${printable(node.idOf(branching.step))}`;
}
