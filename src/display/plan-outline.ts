import { mappedValues, stepsOf } from "../model/nesting.js";
import type { EventValue } from "../model/plan-state.js";
import { formatInstance } from "../model/schema.js";
import { formatTerm } from "../terms/format.js";

/** A step as every format shows it. Its texts hold no control characters, but each format must still escape them. */
export interface OutlineStep {
  /** A name for diagrams, unique at all levels. It is made up, so no id can clash with a keyword. */
  readonly nodeName: string;
  /** Its id, in quotes unless it is plain. The event that is being displayed is no step of anything, and has none. */
  readonly id: string | undefined;
  /** Its ids from the top level down, as the plan has them. */
  readonly path: readonly string[];
  readonly event: EventValue;
  /** The type with its roles, such as `Stack(a, b)`. */
  readonly call: string;
  readonly optional: boolean;
  /** Its direct predecessors, which are those in the transitive reduction. */
  readonly after: OutlineStep[];
  /** The steps of a nested plan, in an order that the plan allows. An action has none. */
  readonly steps: readonly OutlineStep[];
}

const PLAIN_ID = /^[\p{L}\p{N}_.-]+$/u;

/** What every format shows for an empty plan. */
export const NO_STEPS = "(no steps)";

/** The top level of a display. A plan with neither a name nor roles has nothing to show but its steps. */
export function outlineOf(displayed: EventValue): readonly OutlineStep[] {
  let nodeCount = 0;

  function outlineStep(path: readonly string[], { event, optional }: Pick<OutlineStep, "event" | "optional">) {
    nodeCount++;
    const nodeName = `n${nodeCount}`;
    const id = formatId(path.at(-1));
    const call = formatInstance({ schema: event.schema, values: mappedValues(event) });
    const steps = event.body ? outlineLevel(event, path) : [];
    return { nodeName, id, path, event, call, optional, after: [], steps };
  }

  function outlineLevel(plan: EventValue, path: readonly string[]): OutlineStep[] {
    const steps = stepsOf(plan);
    const { nodes: order, rank, reduction } = plan.body!.ordering.ranked();
    const stepsByRank = order.map((index): OutlineStep => {
      const step = steps[index]!;
      return outlineStep([...path, step.id], step);
    });

    // The reduction lists a step's predecessors latest first.
    for (const [first, second] of reduction.toReversed()) {
      const earlier = stepsByRank[rank[first]!]!;
      const later = stepsByRank[rank[second]!]!;
      later.after.push(earlier);
    }
    return stepsByRank;
  }

  const isAnonymousPlan = displayed.body && displayed.schema.name === "UrPlan" && displayed.values.length === 0;
  if (isAnonymousPlan) return outlineLevel(displayed, []);
  return [outlineStep([], { event: displayed, optional: false })];
}

function formatId(id: string | undefined): string | undefined {
  return id === undefined || PLAIN_ID.test(id) ? id : formatTerm(id);
}

/** What a diagram writes on a step. */
export function labelOf({ id, call, optional }: OutlineStep): string {
  const prefix = id === undefined ? "" : `${id}: `;
  const suffix = optional ? " (optional)" : "";
  return prefix + call + suffix;
}
