import type { Pair } from "../../calculus/relaxation.js";
import { START, type Timeline } from "../../calculus/timeline.js";
import { FALSE } from "../../calculus/truth.js";
import type { EventState } from "../../objects/event-type.js";
import type { Condition } from "../../model/conditions.js";
import { declaresConditions, flatten, stepsOf, type FlatPlan, type FlatStep } from "../../model/flatten.js";
import { Graph } from "../../support/graph.js";
import { pairsOf } from "../../model/ordering.js";
import { freeId, makePlan, withStep, type EventValue, type Step } from "../../model/plan-state.js";
import { freshVariable, substitute, type Lookup } from "../../terms/construct.js";
import { isGround } from "../../terms/term.js";

const isOpened = (event: EventValue) => event.body !== undefined && !declaresConditions(event);

/**
 * The plan that a search starts from, laid flat, and the way back. New steps are numbered after its nodes and go to the
 * top level. A plan can order only its own steps, so an ordering is a pair of siblings, with a nested plan standing as
 * the node that opens it.
 */
export class Outline {
  /** The given plan, with a variable for each unbound role. */
  readonly root: EventState;
  readonly flat: FlatPlan;
  readonly steps: readonly FlatStep[];
  readonly isGround: boolean;
  /** The given orderings. */
  readonly pairs: Pair[] = [];

  constructor(given: EventState) {
    this.root = withVariables(given) as EventState;
    this.flat = flatten(this.root, isOpened);
    this.steps = this.flat.steps;
    this.isGround = this.steps.every(({ event }) => event.values.every((value) => isGround(value!)));
    const { from, to } = this.flat.graph;
    from.forEach((first, edge) => {
      const [unit, second] = [this.#unit(first), to[edge]!];
      if (this.steps[second]!.openedBy === undefined && this.areSiblings(unit, second)) this.pairs.push([unit, second]);
    });
  }

  areSiblings(first: number, second: number): boolean {
    const [a, b] = [this.steps[first], this.steps[second]];
    return a?.parent === b?.parent && a?.openedBy === undefined && b?.openedBy === undefined;
  }

  /** The siblings that have to be ordered so that two nodes are. */
  siblingsAbove(first: number, second: number): Pair {
    if (this.root.body!.depth === 1) return [first, second];
    const [left, right] = [this.#ancestry(first), this.#ancestry(second)];
    const level = left.findIndex((node, depth) => node !== right[depth]);
    return [left[level]!, right[level]!];
  }

  /** The node after which a step is over. */
  lastNodeOf(step: number): number {
    return this.steps[step]?.closedBy ?? step;
  }

  /** The flat plan with these events at its nodes, new steps included, and these orderings added. */
  extend(events: readonly EventValue[], added: readonly Pair[], optional: boolean): FlatPlan {
    const steps = events.map((event, node) => ({
      id: `+${node}`,
      ...this.steps[node],
      event,
      optional: optional && node < this.steps.length,
    }));
    const from = [...this.flat.graph.from, ...added.map(([first]) => this.lastNodeOf(first))];
    return {
      steps,
      graph: new Graph(steps.length, from, [...this.flat.graph.to, ...added.map(([, second]) => second)]),
    };
  }

  /** The result: the given plan with its roles bound, then the new steps in a valid order, and all orderings. */
  assemble(proof: Timeline, added: readonly Pair[], goals: readonly Condition[], lookup: Lookup): EventState {
    const extended = proof.plan;
    const mayFail = (node: number) => proof.fails(proof.precedence.rank[node]!) !== FALSE;
    // New steps are numbered in the order of the goals that they serve.
    const times = goals.map((goal) => (goal.kind === "fact" ? proof.initiator(goal, true, proof.end) : undefined));
    const leading = times.flatMap((time) => proof.precedence.order[time ?? START] ?? []);
    const wishes = [...this.steps.keys(), ...leading, ...extended.steps.keys()];
    const fresh = extended.graph.sort(wishes).order.filter((node) => node >= this.steps.length);
    const build = (plan: EventValue, parent: number | undefined): EventValue => {
      const body = plan.body!;
      const offset = parent === undefined ? 0 : this.steps[parent]!.closedBy! + 1;
      const steps = body.steps.toArray().map((step, index): Step => {
        const { event, closedBy } = extended.steps[offset + index]!;
        return closedBy === undefined
          ? { id: step.id, event, optional: mayFail(offset + index) }
          : { id: step.id, event: build(event, offset + index), optional: false };
      });
      let named = makePlan(steps);
      for (const node of parent === undefined ? fresh : [])
        named = withStep(named, { id: freeId(named), event: extended.steps[node]!.event, optional: false });
      const place = (node: number) => (node < this.steps.length ? node - offset : steps.length + fresh.indexOf(node));
      const own = added.filter(([first]) => this.steps[first]?.parent === parent);
      const pairs = [
        ...pairsOf(body.ordering),
        ...own.map(([first, second]) => [place(first), place(second)] as const),
      ];
      return { ...resolved(plan, lookup), body: makePlan(named.steps.toArray(), pairs, { roleMap: body.roleMap }) };
    };
    return build(this.root, undefined) as EventState;
  }

  #unit(node: number): number {
    return this.steps[node]!.openedBy ?? node;
  }

  #ancestry(node: number): number[] {
    const parent = this.steps[node]?.parent;
    return parent === undefined ? [node] : [...this.#ancestry(parent), node];
  }
}

function withVariables(event: EventValue): EventValue {
  const values = event.values.map((value, index) => value ?? freshVariable(event.schema.roles[index]!.name));
  if (!event.body || event.body.steps.size === 0) return { ...event, values };
  const open = (step: Step): Step => ({
    ...step,
    event: isOpened(step.event)
      ? withVariables(step.event)
      : { ...withVariables({ ...step.event, body: undefined }), body: step.event.body },
  });
  const steps = stepsOf({ ...event, values }).map(open);
  return { ...event, values, body: makePlan(steps, pairsOf(event.body.ordering), event.body) };
}

/** The event with the values that the search has found. A role that still has a variable is unbound. */
export function resolved<Event extends EventValue>(event: Event, lookup: Lookup): Event {
  if (event.values.every((value) => value === undefined || isGround(value))) return event;
  const values = event.values.map((value) => (value === undefined ? value : substitute(value, lookup)));
  return { ...event, values: values.map((value) => (value !== undefined && isGround(value) ? value : undefined)) };
}
