import { EveError, quote } from "../support/errors.js";
import { formatTerm } from "../terms/format.js";
import { sameTerm, type Term } from "../terms/term.js";
import { Graph } from "../support/graph.js";
import { PATH_SEPARATOR, findStep, type EventValue, type PlanState, type Step } from "./plan-state.js";
import { costOf, formatInstance, roleIndex } from "./schema.js";

/** A step at any level, whose id is its path. A nested plan is two nodes, one before its steps and one after. */
export interface FlatStep extends Step {
  /** The node that opens the plan that this one is in. */
  readonly parent?: number | undefined;
  /** On the node that opens a plan: the one that closes it. */
  readonly closedBy?: number;
  /** On the node that closes a plan: the one that opened it. */
  readonly openedBy?: number;
}

/** A plan as one graph. Its first nodes are the top-level steps, in their own order. */
export interface FlatPlan {
  readonly steps: readonly FlatStep[];
  readonly graph: Graph;
}

export function isBoundary(step: FlatStep): boolean {
  return step.closedBy !== undefined || step.openedBy !== undefined;
}

/** A plan with conditions of its own is judged by them, as if it were one action. */
export function declaresConditions({ schema }: EventValue): boolean {
  return schema.preconditions.length + schema.changes.length > 0 || schema.during !== undefined;
}

/** The steps of a plan, with the values that its role map hands down. */
export function stepsOf(plan: EventValue): Step[] {
  const body = plan.body!;
  const steps = body.steps.toArray();
  const values = mappedValues(plan);
  for (const [planRole, id, stepRole] of body.roleMap) {
    const index = findStep(body, id);
    const { event } = steps[index]!;
    const bound = event.values.with(roleIndex(event.schema, stepRole), values[roleIndex(plan.schema, planRole)]);
    steps[index] = { ...steps[index]!, event: { ...event, values: bound } };
  }
  return steps;
}

/** The values of a plan's roles, with those that its role map takes from its steps. They must agree. */
export function mappedValues(plan: EventValue): readonly (Term | undefined)[] {
  const { body } = plan;
  if (!body?.roleMap.length) return plan.values;
  const values = [...plan.values];
  for (const [planRole, id, stepRole] of body.roleMap) {
    const { event } = body.steps.get(findStep(body, id))!;
    const index = roleIndex(plan.schema, planRole);
    const [outer, inner] = [values[index], event.values[roleIndex(event.schema, stepRole)]];
    if (outer !== undefined && inner !== undefined && !sameTerm(outer, inner)) {
      const sides = `${quote(planRole)} of the plan is ${formatTerm(outer)}, but ${quote(stepRole)} of step ${quote(id)} is ${formatTerm(inner)}`;
      throw new EveError("role-conflict", `The role ${sides}, and the role map ties them. Leave one of them unbound.`);
    }
    values[index] = outer ?? inner;
  }
  return values;
}

/** Opens the nested plans that `open` accepts. */
export function flatten(plan: EventValue, open: (nested: EventValue) => boolean): FlatPlan {
  const steps: FlatStep[] = stepsOf(plan);
  if (plan.body!.depth === 1) return { steps, graph: Graph.of(plan.body!.ordering) };
  const [from, to]: [number[], number[]] = [[], []];
  const link = (first: number, second: number) => from.push(first) + to.push(second);
  const expand = (body: PlanState, offset: number, opener?: number): void => {
    for (let node = offset; node < offset + body.steps.size; node++) {
      const step = steps[node]!;
      if (step.event.body && open(step.event)) {
        const closer = steps.push({ ...step, openedBy: node }) - 1;
        steps[node] = { ...step, closedBy: closer };
        link(node, closer);
        for (const inner of stepsOf(step.event)) {
          const id = step.id + PATH_SEPARATOR + inner.id;
          steps.push({ id, event: inner.event, optional: inner.optional || step.optional, parent: node });
        }
        expand(step.event.body, closer + 1, node);
      }
      if (opener === undefined) continue;
      link(opener, node);
      link(steps[node]!.closedBy ?? node, steps[opener]!.closedBy!);
    }
    for (let edge = body.ordering.edges; edge; edge = edge.next)
      link(steps[offset + edge.from]!.closedBy ?? offset + edge.from, offset + edge.to);
  };
  expand(plan.body!, 0);
  return { steps, graph: new Graph(steps.length, from, to) };
}

/** Refuses a step with a role that has no value. */
export function expectBound({ id, event }: Step): void {
  let index = 0;
  while (index < event.values.length && event.values[index] !== undefined) index++;
  if (index === event.values.length) return;
  const problem = `The role ${quote(event.schema.roles[index]!.name)} of step ${quote(id)}, ${formatInstance(event)}, is unbound.`;
  throw new EveError("unbound-role", `${problem} Bind it with EveCreate(type, roles), or map it with setRoleMap.`);
}

/** The sum of the costs of a ground plan's actions. */
export function costOfPlan(plan: EventValue): number {
  const cost = ({ event }: Step) => (event.body && !declaresConditions(event) ? costOfPlan(event) : costOf(event));
  return stepsOf(plan).reduce((sum, step) => sum + cost(step), 0);
}

/** The same steps without the nodes that open and close nested plans, and the orderings among them. */
export function withoutBoundaries({ steps, graph }: FlatPlan): { nodes: number[]; pairs: [number, number][] } {
  const { order } = graph.sort();
  const nodes = order.filter((node) => !isBoundary(steps[node]!));
  const places = new Map(nodes.map((node, place) => [node, place]));
  const earlier: number[][] = [];
  for (const node of order)
    earlier[node] = [...new Set([...graph.predecessors.at(node)].flatMap((it) => places.get(it) ?? earlier[it]!))];
  return {
    nodes,
    pairs: nodes.flatMap((node, place) => earlier[node]!.map((first): [number, number] => [first, place])),
  };
}
