import { mappedValues, stepsOf } from "../model/nesting.js";
import type { EventValue } from "../model/plan-state.js";
import { formatInstance } from "../model/schema.js";
import { formatTerm } from "../terms/format.js";

/** A step as every format shows it. Its texts hold no control characters, but each format must still escape them. */
export interface Entry {
  /** A name for diagrams, unique at all levels. It is made up, so no id can clash with a keyword. */
  readonly node: string;
  /** Absent on the event that is being displayed, which is no step of anything. */
  readonly id: string | undefined;
  /** Its ids from the top down, as they are. */
  readonly path: readonly string[];
  readonly event: EventValue;
  /** The type with its roles. */
  readonly call: string;
  readonly optional: boolean;
  /** Its direct predecessors: the transitive reduction. */
  readonly after: Entry[];
  /** The steps of a nested plan, in an order that the plan allows. An action has none. */
  readonly steps: readonly Entry[];
}

const PLAIN_ID = /^[\p{L}\p{N}_.-]+$/u;

export const NO_STEPS = "(no steps)";

/** The top level of a display. A plan with neither a name nor roles has nothing to show but its steps. */
export function outlineOf(displayed: EventValue): readonly Entry[] {
  let nodes = 0;

  function entryOf(path: readonly string[], event: EventValue, optional: boolean): Entry {
    const call = formatInstance({ schema: event.schema, values: mappedValues(event) });
    const [last, node] = [path.at(-1), `n${++nodes}`];
    const id = last === undefined || PLAIN_ID.test(last) ? last : formatTerm(last);
    return { node, id, path, event, call, optional, after: [], steps: event.body ? entriesOf(event, path) : [] };
  }

  function entriesOf(plan: EventValue, path: readonly string[]): Entry[] {
    const steps = stepsOf(plan);
    const { nodes: order, rank, reduction } = plan.body!.ordering.ranked();
    const entries = order.map((index) => {
      const { id, event, optional } = steps[index]!;
      return entryOf([...path, id], event, optional);
    });
    // The reduction lists a step's predecessors latest first.
    for (const [first, second] of reduction.toReversed()) entries[rank[second]!]!.after.push(entries[rank[first]!]!);
    return entries;
  }

  const anonymous = displayed.body && displayed.schema.name === "UrPlan" && displayed.values.length === 0;
  return anonymous ? entriesOf(displayed, []) : [entryOf([], displayed, false)];
}

/** What a diagram writes on a step. */
export function labelOf({ id, call, optional }: Entry): string {
  return `${id === undefined ? "" : `${id}: `}${call}${optional ? " (optional)" : ""}`;
}
