import { Graph, type Pair } from "../support/graph.js";
import { isJudgedBySteps, stepsOf } from "./nesting.js";
import { Ordering } from "./ordering/ordering.js";
import { PATH_SEPARATOR, type EventValue, type PlanState, type Step, type StepFields } from "./plan-state.js";

/*
 * The calculus and the executor work on one graph, not on a tree. Flattening turns a group into an entry node, which
 * comes before all of its steps, and an exit node, which comes after them. An ordering of one group before another is
 * then a single edge, from the exit of the first to the entry of the second.
 *
 * Nodes are numbered. The top-level steps come first, in their own order, and a group has the number of its entry.
 * Only this file knows where the other nodes lie.
 */

/** A step at any level, or one end of a group. Its id is its path, which the two ends of a group share. */
export interface FlatNode extends StepFields {
  /** A group that was left whole counts as an action. */
  readonly kind: "action" | "entry" | "exit";
  /** The entry of the group that it is in. */
  readonly parent?: number | undefined;
}

/** Where the nodes of a group lie. */
interface GroupLayout {
  readonly entry: number;
  /** The group's own steps follow this node, and all that lies deeper follows them. */
  readonly exit: number;
  /** One past the last node inside the group. */
  end: number;
}

export class FlatPlan {
  private constructor(
    readonly nodes: readonly FlatNode[],
    readonly ordering: Ordering,
    /** Each group under its entry and under its exit. */
    private readonly groups: ReadonlyMap<number, GroupLayout> = new Map(),
  ) {}

  /** Opens every group, as a run does. */
  static ofAllLevels(plan: EventValue): FlatPlan {
    return FlatPlan.#flatten(plan, () => true);
  }

  /** The plan as the calculus judges it: a group with conditions of its own stays whole. */
  static asJudged(plan: EventValue): FlatPlan {
    return FlatPlan.#flatten(plan, isJudgedBySteps);
  }

  /** A plan in which each of the steps counts as one action. */
  static ofActions(steps: readonly StepFields[], pairs: readonly Pair[]): FlatPlan {
    return new FlatPlan(steps.map(toActionNode), Ordering.of(steps.length, pairs));
  }

  static #flatten(plan: EventValue, shouldOpen: (group: EventValue) => boolean): FlatPlan {
    const body = plan.body!;
    const steps = stepsOf(plan);
    // Every step of such a plan is an action, and so is a node as it stands.
    if (body.depth === 1) return new FlatPlan(steps as FlatNode[], body.ordering);

    const flattener = new Flattener(shouldOpen);
    flattener.addLevel(body, steps, undefined);
    return new FlatPlan(flattener.nodes, flattener.ordering(), flattener.groups);
  }

  get size(): number {
    return this.nodes.length;
  }

  get graph(): Graph {
    return this.ordering.graph;
  }

  /** The nodes that do something. */
  get actions(): FlatNode[] {
    return this.nodes.filter((node) => node.kind === "action");
  }

  isAction(node: number): boolean {
    return this.nodes[node]!.kind === "action";
  }

  /** The node with which a step begins: the entry if `node` is an exit, and otherwise `node` itself. */
  firstNodeOf(node: number): number {
    return this.groups.get(node)?.entry ?? node;
  }

  /** The node after which a step is over: the exit if `node` is an entry, and otherwise `node` itself. */
  lastNodeOf(node: number): number {
    return this.nodes[node]?.kind === "entry" ? this.groups.get(node)!.exit : node;
  }

  /** The node of the step that has this index in a group, or at the top level. */
  nodeOfStep(group: number | undefined, index: number): number {
    return group === undefined ? index : this.groups.get(group)!.exit + 1 + index;
  }

  /** The reverse: the index of a node's step in its group, or at the top level. */
  indexOfStep(node: number): number {
    return this.firstNodeOf(node) - this.nodeOfStep(this.nodes[node]!.parent, 0);
  }

  /** The steps inside a group, at any depth. */
  stepsInside(group: number): number[] {
    const { exit, end } = this.groups.get(group)!;
    const steps: number[] = [];
    for (let node = exit + 1; node < end; node++) {
      if (this.nodes[node]!.kind !== "exit") steps.push(node);
    }
    return steps;
  }

  /** The groups that a node lies in, innermost first. */
  groupsAround(node: number): number[] {
    const groups: number[] = [];
    for (let group = this.nodes[node]!.parent; group !== undefined; group = this.nodes[group]!.parent) {
      groups.push(group);
    }
    return groups;
  }

  /** The same shape, with other contents in the nodes. */
  mapNodes(change: (node: FlatNode, index: number) => FlatNode): FlatPlan {
    return new FlatPlan(this.nodes.map(change), this.ordering, this.groups);
  }

  /** With more actions at the top level, which are numbered after all nodes and are not ordered. */
  withActions(steps: readonly StepFields[]): FlatPlan {
    const nodes = [...this.nodes, ...steps.map(toActionNode)];
    const graph = new Graph(nodes.length, this.graph.from, this.graph.to);
    return new FlatPlan(nodes, Ordering.ofGraph(graph), this.groups);
  }

  /** With more orderings of whole steps: all of the first comes before the second. */
  withOrderings(pairs: readonly Pair[]): FlatPlan {
    const from = [...this.graph.from, ...pairs.map(([first]) => this.lastNodeOf(first))];
    const to = [...this.graph.to, ...pairs.map(([, second]) => second)];
    return new FlatPlan(this.nodes, Ordering.ofGraph(new Graph(this.size, from, to)), this.groups);
  }

  /** The same nodes in one sequence. */
  inSequence(order: readonly number[]): FlatPlan {
    const chain = new Graph(this.size, order.slice(0, -1), order.slice(1));
    return new FlatPlan(this.nodes, Ordering.ofGraph(chain), this.groups);
  }

  /** The nodes of the actions in a valid order, and the orderings among them as pairs of places in that list. */
  orderOfActions(): { nodes: number[]; pairs: Pair[] } {
    const { order } = this.graph.sort();
    const nodes = order.filter((node) => this.isAction(node));
    const places = new Map(nodes.map((node, place) => [node, place]));

    // An entry or an exit passes on the actions that come directly before it.
    const actionsBefore: number[][] = [];
    for (const node of order) {
      const predecessors = [...this.graph.predecessors.at(node)];
      const actions = predecessors.flatMap((earlier) => places.get(earlier) ?? actionsBefore[earlier]!);
      actionsBefore[node] = [...new Set(actions)];
    }

    const pairs = nodes.flatMap((node, place) => actionsBefore[node]!.map((earlier): Pair => [earlier, place]));
    return { nodes, pairs };
  }
}

function toActionNode({ id, event, optional }: StepFields): FlatNode {
  return { kind: "action", id, event, optional };
}

/** Collects the nodes and edges of a plan, level by level. */
class Flattener {
  readonly nodes: FlatNode[] = [];
  readonly groups = new Map<number, GroupLayout>();
  readonly #from: number[] = [];
  readonly #to: number[] = [];

  constructor(private readonly shouldOpen: (group: EventValue) => boolean) {}

  ordering(): Ordering {
    return Ordering.ofGraph(new Graph(this.nodes.length, this.#from, this.#to));
  }

  /** Adds the steps of the top level, or those of a group. */
  addLevel(body: PlanState, steps: readonly Step[], group: GroupLayout | undefined): void {
    const firstNode = this.nodes.length;
    for (const step of steps) this.nodes.push(this.#nodeOf(step, group));

    for (let node = firstNode; node < firstNode + steps.length; node++) {
      if (this.nodes[node]!.kind === "entry") this.#addContents(node);
      if (!group) continue;
      this.#addEdge(group.entry, node);
      this.#addEdge(this.#lastNodeOf(node), group.exit);
    }

    for (const [first, second] of body.ordering.pairs().reverse()) {
      this.#addEdge(this.#lastNodeOf(firstNode + first), firstNode + second);
    }
  }

  #nodeOf({ kind, id, event, optional }: Step, group: GroupLayout | undefined): FlatNode {
    const nodeKind = kind === "group" && this.shouldOpen(event) ? "entry" : "action";
    if (!group) return { kind: nodeKind, id, event, optional };
    const outer = this.nodes[group.entry]!;
    const path = outer.id + PATH_SEPARATOR + id;
    return { kind: nodeKind, id: path, event, optional: optional || outer.optional, parent: group.entry };
  }

  #addContents(entry: number): void {
    const entryNode = this.nodes[entry]!;
    const exit = this.nodes.length;
    this.nodes.push({ ...entryNode, kind: "exit" });
    this.#addEdge(entry, exit);

    const group: GroupLayout = { entry, exit, end: exit + 1 };
    this.groups.set(entry, group);
    this.groups.set(exit, group);
    this.addLevel(entryNode.event.body!, stepsOf(entryNode.event), group);
    group.end = this.nodes.length;
  }

  #lastNodeOf(node: number): number {
    return this.groups.get(node)?.exit ?? node;
  }

  #addEdge(from: number, to: number): void {
    this.#from.push(from);
    this.#to.push(to);
  }
}
